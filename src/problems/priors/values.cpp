// The values themselves, for a solution that is mostly 0.
#include "petsc/shell.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {

PriorType valuesPrior() {
  const auto identity = [](const Regularised&, Vec layout, const Shape&) {
    const auto copy = [](Vec x, Vec out) { check(VecCopy(x, out)); };
    return Analysis{.matrix = createSquareShell(layout, copy), .orthonormal = true};
  };
  return {.name = "l1", .onArrays = identity, .orthonormal = true, .separable = true};
}

}  // namespace cosplit
