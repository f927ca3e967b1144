#include "petsc/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>

#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// Schedulers set the limit on some ancestor of the process's own group. All ranks of the node share
// it.
double controlGroupLimit(int ranks) {
  double least = std::numeric_limits<double>::infinity();
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    std::filesystem::path group = line.substr(line.rfind(':') + 1);
    for (group = group.relative_path();; group = group.parent_path()) {
      std::ifstream file(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
      if (double limit = 0; file >> limit) least = std::min(least, limit / ranks);
      if (group.empty()) break;
    }
  }
  return least;
}

// Not every site enforces it by a control group. 0 stands for all that the node has.
double slurmLimit(int ranks) {
  const auto numberIn = [](const char* variable) {
    const char* text = std::getenv(variable);
    return text != nullptr ? toReal(text).value_or(0) : 0;
  };
  const double megabytes = std::max(numberIn("SLURM_MEM_PER_NODE"),
                                    numberIn("SLURM_MEM_PER_CPU") * numberIn("SLURM_CPUS_ON_NODE"));
  return megabytes > 0 ? megabytes * (1 << 20) / ranks : std::numeric_limits<double>::infinity();
}

int& ranksOnNode() {
  static int ranks = 1;
  return ranks;
}

}  // namespace

void countRanksOnNode(MPI_Comm world) {
  if (sizeOf(world) == 1) return;
  MPI_Comm node = MPI_COMM_NULL;
  check(MPI_Comm_split_type(world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  ranksOnNode() = std::max(ranksOnNode(), sizeOf(node));
  check(MPI_Comm_free(&node));
}

double memoryLimit() {
  double least = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(getpagesize()) /
                 ranksOnNode();
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) {
      least = std::min(least, static_cast<double>(limit.rlim_cur));
    }
  }
  return std::min({least, controlGroupLimit(ranksOnNode()), slurmLimit(ranksOnNode())});
}

void requireMemory(double bytes, std::string_view what, std::string_view remedy) {
  const double limit = memoryLimit();
  if (bytes <= limit) return;
  throw InputError(fmt::format("{} needs {} of memory, and there is {}; {}", what,
                               formatBytes(bytes), formatBytes(limit), remedy));
}

void requireRoomFor(std::int64_t values, int ranks) {
  const double bytes = 3 * sizeof(double) * static_cast<double>(values);
  requireMemory(bytes / ranks, fmt::format("a rank's share of {} values", values),
                fmt::format("it would fit on {} ranks with that much each",
                            std::ceil(bytes / memoryLimit())));
}

std::string formatBytes(double bytes) {
  if (bytes >= 1e12) return fmt::format("{:.1f} TB", bytes / 1e12);
  if (bytes >= 1e9) return fmt::format("{:.1f} GB", bytes / 1e9);
  return fmt::format("{:.1f} MB", bytes / 1e6);
}

}  // namespace cosplit
