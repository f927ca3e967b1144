#include "petsc/handover.hpp"

#include "petsc/comm.hpp"

namespace cosplit {
namespace {

// The parts of `own` that lie in each rank's `other`.
Runs overlapsOf(MPI_Comm comm, Range own, Range other) {
  Runs runs;
  int rank = 0;
  for (const Range theirs : gatheredFromAll<Range>(comm, {&other, 1})) {
    const Range shared = overlapOf(own, theirs);
    runs.add(rank++, shared.begin - own.begin, shared.size());
  }
  return runs;
}

Exchange exchangeOf(MPI_Comm comm, Range held, Range wanted) {
  const Runs sent = overlapsOf(comm, held, wanted);
  return {comm, sent, overlapsOf(comm, wanted, held)};
}

}  // namespace

Handover::Handover(MPI_Comm comm, Range held, Range wanted)
    : Exchange(exchangeOf(comm, held, wanted)) {}

}  // namespace cosplit
