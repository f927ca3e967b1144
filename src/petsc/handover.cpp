#include "petsc/handover.hpp"

#include <algorithm>

#include "petsc/comm.hpp"

namespace cosplit {

Handover::Side Handover::overlapsOf(Range own, const std::vector<Range>& others) {
  Side side;
  for (const Range other : others) {
    const Range shared = overlapOf(own, other);
    side.counts.push_back(static_cast<int>(shared.size()));
    side.starts.push_back(static_cast<int>(shared.begin - own.begin));
  }
  return side;
}

Handover::Handover(MPI_Comm comm, Range held, Range wanted)
    : comm_(comm),
      sent_(overlapsOf(held, gatheredFromAll<Range>(comm, {&wanted, 1}))),
      received_(overlapsOf(wanted, gatheredFromAll<Range>(comm, {&held, 1}))) {}

void Handover::operator()(const double* held, double* wanted) const {
  check(MPI_Alltoallv(held, sent_.counts.data(), sent_.starts.data(), MPI_DOUBLE, wanted,
                      received_.counts.data(), received_.starts.data(), MPI_DOUBLE, comm_));
}

}  // namespace cosplit
