#include "petsc/comm.hpp"

#include <algorithm>
#include <array>
#include <new>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

template <class Value>
Value reduce(MPI_Comm comm, Value value, MPI_Datatype type, MPI_Op operation) {
  Value result{};
  check(MPI_Allreduce(&value, &result, 1, type, operation, comm));
  return result;
}

// MPI counts are ints.
constexpr std::size_t bytesPerMessage = std::size_t{1} << 30;

}  // namespace

Communicator::Communicator(MPI_Comm parent, int colour) {
  check(MPI_Comm_split(parent, colour, 0, &comm_));
}

Communicator::~Communicator() {
  if (comm_ != MPI_COMM_NULL) MPI_Comm_free(&comm_);
}

std::string mpiLibrary() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return text.data();
}

int rankIn(MPI_Comm comm) {
  int rank = 0;
  check(MPI_Comm_rank(comm, &rank));
  return rank;
}

int sizeOf(MPI_Comm comm) {
  int size = 0;
  check(MPI_Comm_size(comm, &size));
  return size;
}

double sumOver(MPI_Comm comm, double value) {
  return reduce(comm, value, MPI_DOUBLE, MPI_SUM);
}

std::int64_t sumOver(MPI_Comm comm, std::int64_t value) {
  return reduce(comm, value, MPI_INT64_T, MPI_SUM);
}

std::uint64_t sumOver(MPI_Comm comm, std::uint64_t value) {
  return reduce(comm, value, MPI_UINT64_T, MPI_SUM);
}

void sumInPlace(MPI_Comm comm, std::span<double> values) {
  while (!values.empty()) {
    const std::size_t count = std::min(values.size(), bytesPerMessage / sizeof(double));
    check(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(count), MPI_DOUBLE, MPI_SUM,
                        comm));
    values = values.subspan(count);
  }
}

double maxOver(MPI_Comm comm, double value) {
  return reduce(comm, value, MPI_DOUBLE, MPI_MAX);
}

double minOver(MPI_Comm comm, double value) {
  return reduce(comm, value, MPI_DOUBLE, MPI_MIN);
}

bool anyOver(MPI_Comm comm, bool value) {
  return reduce(comm, static_cast<int>(value), MPI_INT, MPI_MAX) != 0;
}

bool sameOver(MPI_Comm comm, const std::string& text) {
  std::string first = text;
  broadcast(comm, first);
  return !anyOver(comm, text != first);
}

void broadcastBytes(MPI_Comm comm, std::span<std::byte> bytes, int root) {
  while (!bytes.empty()) {
    const std::size_t count = std::min(bytes.size(), bytesPerMessage);
    check(MPI_Bcast(bytes.data(), static_cast<int>(count), MPI_BYTE, root, comm));
    bytes = bytes.subspan(count);
  }
}

std::vector<std::byte> gatherBytes(MPI_Comm comm, std::span<const std::byte> own) {
  if (sizeOf(comm) == 1) return {own.begin(), own.end()};
  const std::int64_t size = std::ssize(own);
  std::vector<std::int64_t> sizes(static_cast<std::size_t>(sizeOf(comm)));
  check(MPI_Allgather(&size, 1, MPI_INT64_T, sizes.data(), 1, MPI_INT64_T, comm));
  std::vector<int> counts;
  std::vector<int> starts;
  std::int64_t total = 0;
  for (const std::int64_t count : sizes) {
    counts.push_back(static_cast<int>(count));
    starts.push_back(static_cast<int>(std::exchange(total, total + count)));
  }
  if (total > std::numeric_limits<int>::max())
    throw Error("the ranks have over 2 GiB to tell each other; solve this point on one rank");
  std::vector<std::byte> all(static_cast<std::size_t>(total));
  check(MPI_Allgatherv(own.data(), static_cast<int>(size), MPI_BYTE, all.data(), counts.data(),
                       starts.data(), MPI_BYTE, comm));
  return all;
}

std::int64_t sumBefore(MPI_Comm comm, std::int64_t value) {
  std::int64_t upToHere = 0;
  check(MPI_Scan(&value, &upToHere, 1, MPI_INT64_T, MPI_SUM, comm));
  return upToHere - value;
}

void agree(MPI_Comm comm, const std::function<void()>& work) {
  std::string message;
  bool badInput = false;
  int failed = rankIn(comm);
  try {
    work();
    failed = sizeOf(comm);
  } catch (const InputError& error) {
    message = error.what();
    badInput = true;
  } catch (const std::bad_alloc&) {
    message = "out of memory; use more ranks or larger nodes";
  } catch (const std::exception& error) {
    message = error.what();
  }
  const int first = reduce(comm, failed, MPI_INT, MPI_MIN);
  if (first == sizeOf(comm)) return;
  broadcast(comm, message, first);
  broadcast(comm, badInput, first);
  if (badInput) throw InputError(message);
  throw SystemError(message);
}

void onRoot(MPI_Comm comm, const std::function<void()>& work) {
  agree(comm, [&] {
    if (rankIn(comm) == 0) work();
  });
}

}  // namespace cosplit
