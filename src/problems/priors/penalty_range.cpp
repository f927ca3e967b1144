#include "problems/priors/penalty_range.hpp"

#include "problems/models/two_terms.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {

// A pixel has twice the neighbours of a sample, and its stretches are shorter. An operator has
// smoothed the noise already.
PenaltyRange usualRange(const Regularised& problem) {
  if (problem.hasOperator()) return {1.0 / 64, 1, 13, {0.1}, 1.0 / 65536, 1024, 1e-2, {0.1, 0.125}};
  PenaltyRange range{0.25, 64, 17, {0.001, 0.01, 0.1, 1}, 1.0 / 64, 65536, 1e-5, {4, 1.0 / 32}};
  if (typeOf(problem.prior).orthonormal) {
    range.start = {2, 0.125};
  } else if (!problem.unknown.isSeries()) {
    range = {0.125, 8, 13, {0.01, 0.1, 1}, 1.0 / 64, 128, 1e-3, {0.7, 0.0625}};
  }
  if (!hasTwoTerms(problem)) range.mu = {0.1};
  return range;
}

}  // namespace cosplit
