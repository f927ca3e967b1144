#include "sweep/teams.hpp"

#include <fmt/format.h>

#include <thread>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

std::size_t countGroups(MPI_Comm world, std::int64_t ranksPerGroup) {
  const int ranks = sizeOf(world);
  if (ranksPerGroup < 1 || ranks % ranksPerGroup != 0) {
    throw InputError(fmt::format("-ranks_per_job {} does not divide the {} rank{} of this run",
                                 ranksPerGroup, ranks, ranks == 1 ? "" : "s"));
  }
  return static_cast<std::size_t>(ranks / ranksPerGroup);
}

// MPI waits by spinning, which takes the core from a group that shares it and still works.
void waitIdly(MPI_Comm comm) {
  MPI_Request request = MPI_REQUEST_NULL;
  check(MPI_Ibarrier(comm, &request));
  for (int arrived = 0;; std::this_thread::sleep_for(std::chrono::microseconds(200))) {
    check(MPI_Test(&request, &arrived, MPI_STATUS_IGNORE));
    if (arrived != 0) return;
  }
}

}  // namespace

Teams::Teams(MPI_Comm world, std::int64_t ranksPerGroup)
    : world_(world),
      count_(countGroups(world, ranksPerGroup)),
      index_(static_cast<std::size_t>(rankIn(world) / ranksPerGroup)),
      group_(world, static_cast<int>(index_)) {}

void Teams::inEach(const std::function<void()>& work) const {
  std::exception_ptr failure;
  try {
    work();
  } catch (const Error&) {
    failure = std::current_exception();
  }
  if (count_ > 1) waitIdly(world_);
  agree(world_, [&] {
    if (failure) std::rethrow_exception(failure);
  });
}

}  // namespace cosplit
