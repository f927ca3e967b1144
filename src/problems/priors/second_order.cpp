// Second differences, which leave ramps and planes as they are.
#include "problems/priors/variation.hpp"

namespace cosplit {

PriorType secondOrderPrior() {
  PriorType type = variationNamed<Orders{.first = false, .second = true}>("tv2");
  // Long straight pieces and steep planes take thousands of iterations.
  type.obstacleToTrials = "-prior tv2 converges too slowly for trials";
  return type;
}

}  // namespace cosplit
