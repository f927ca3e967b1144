// Communicators, small collective operations, and errors that all ranks agree on.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "cosplit/handle.hpp"

namespace cosplit {

/// An owned communicator.
class Communicator {
 public:
  /// The ranks of `parent` with the same `colour`, in their order. MPI_UNDEFINED gives none.
  Communicator(MPI_Comm parent, int colour);
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator();

  operator MPI_Comm() const { return comm_; }

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
};

/// The name and version of the MPI library, also before MPI starts.
std::string mpiLibrary();

int rankIn(MPI_Comm comm);
int sizeOf(MPI_Comm comm);

double sumOver(MPI_Comm comm, double value);
std::int64_t sumOver(MPI_Comm comm, std::int64_t value);
std::uint64_t sumOver(MPI_Comm comm, std::uint64_t value);
void sumInPlace(MPI_Comm comm, std::span<double> values);
double maxOver(MPI_Comm comm, double value);
double minOver(MPI_Comm comm, double value);
bool anyOver(MPI_Comm comm, bool value);
/// Whether all ranks have the same text.
bool sameOver(MPI_Comm comm, const std::string& text);

void broadcastBytes(MPI_Comm comm, std::span<std::byte> bytes, int root = 0);

/// Gives every rank the root's value: plain data, or a string or vector of plain data.
template <class Value>
void broadcast(MPI_Comm comm, Value& value, int root = 0) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    broadcastBytes(comm, std::as_writable_bytes(std::span(&value, 1)), root);
  } else {
    static_assert(std::is_trivially_copyable_v<typename Value::value_type>);
    std::size_t size = value.size();
    broadcast(comm, size, root);
    value.resize(size);
    broadcastBytes(comm, std::as_writable_bytes(std::span(value)), root);
  }
}

/// The bytes of all ranks in their order, on every rank.
std::vector<std::byte> gatherBytes(MPI_Comm comm, std::span<const std::byte> own);

/// The same for plain data.
template <class Item>
std::vector<Item> gatheredFromAll(MPI_Comm comm, std::span<const Item> own) {
  static_assert(std::is_trivially_copyable_v<Item>);
  const std::vector<std::byte> bytes = gatherBytes(comm, std::as_bytes(own));
  std::vector<Item> items(bytes.size() / sizeof(Item));
  std::copy(bytes.begin(), bytes.end(), std::as_writable_bytes(std::span(items)).begin());
  return items;
}

/// The sum over the lower ranks.
std::int64_t sumBefore(MPI_Comm comm, std::int64_t value);

/// Runs `work`, which must not communicate. If it throws on any rank, the error of the lowest such
/// rank is thrown on all: as InputError if it was one, otherwise as SystemError.
void agree(MPI_Comm comm, const std::function<void()>& work);

/// `agree`, with the work on rank 0 alone.
void onRoot(MPI_Comm comm, const std::function<void()>& work);

/// `onRoot`, and every rank gets the result.
template <class Work>
auto fromRoot(MPI_Comm comm, Work&& work) {
  decltype(work()) result{};
  onRoot(comm, [&] { result = work(); });
  broadcast(comm, result);
  return result;
}

}  // namespace cosplit
