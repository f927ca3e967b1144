#pragma once

#include <vector>

#include "petsc/vectors.hpp"

namespace cosplit {

/// Moves a sequence of values from one way of spreading it over the ranks to another. In both, a
/// rank holds one stretch. Calls are collective.
class Handover {
 public:
  Handover(MPI_Comm comm, Range held, Range wanted);

  void operator()(const double* held, double* wanted) const;

 private:
  struct Side {
    std::vector<int> counts;
    std::vector<int> starts;
  };

  static Side overlapsOf(Range own, const std::vector<Range>& others);

  MPI_Comm comm_;
  Side sent_;
  Side received_;
};

}  // namespace cosplit
