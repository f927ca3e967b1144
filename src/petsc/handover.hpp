#pragma once

#include "petsc/exchange.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

/// Moves a sequence of values from one way of spreading it over the ranks to another. In both, a
/// rank holds one stretch. Calls are collective.
class Handover : public Exchange {
 public:
  Handover(MPI_Comm comm, Range held, Range wanted);
};

}  // namespace cosplit
