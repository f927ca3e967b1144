#include "problems/models/regularised.hpp"

namespace cosplit {

Regularised withData(const Regularised& problem, Vector values, Vector weights) {
  return {.data = {problem.data.shape, std::move(values)},
          .unknown = problem.unknown,
          .mayHaveGaps = problem.mayHaveGaps,
          .forward = problem.forward,
          .blur = problem.blur,
          .ridge = problem.ridge,
          .prior = problem.prior,
          .weights = std::move(weights),
          .spacing = problem.spacing.share(),
          .loss = problem.loss,
          .lower = problem.lower,
          .upper = problem.upper,
          .direct = problem.direct,
          .pictures = problem.pictures,
          .priorMatrix = problem.priorMatrix};
}

}  // namespace cosplit
