#pragma once

#include "petsc/comm.hpp"

namespace cosplit {

enum class Towards : std::uint8_t { lastRank, firstRank };

/// Each rank in turn gets plain data from its neighbour, and hands on what `step` makes of it. The
/// rank that begins gets `start`. Returns what this rank made. Collective.
template <class Value, class Step>
Value relay(MPI_Comm comm, Towards direction, Value start, Step step) {
  static_assert(std::is_trivially_copyable_v<Value>);
  const auto neighbour = [&](int ahead) {
    const int rank = rankIn(comm) + (direction == Towards::lastRank ? ahead : -ahead);
    return rank >= 0 && rank < sizeOf(comm) ? rank : MPI_PROC_NULL;
  };
  check(MPI_Recv(&start, sizeof start, MPI_BYTE, neighbour(-1), 0, comm, MPI_STATUS_IGNORE));
  const Value made = step(start);
  check(MPI_Send(&made, sizeof made, MPI_BYTE, neighbour(1), 0, comm));
  return made;
}

}  // namespace cosplit
