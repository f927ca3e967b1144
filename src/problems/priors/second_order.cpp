// Second differences, which leave ramps and planes as they are.
#include "problems/priors/variation.hpp"

namespace cosplit {

PriorType secondOrderPrior() {
  PriorType type = variationNamed<Orders{.first = false, .second = true}>("tv2");
  type.obstacleToTrials = [](const Shape& shape) -> std::string_view {
    const bool hasOneAxis = !shape.isVolume() && (shape.rows == 1 || shape.columns == 1);
    return hasOneAxis ? "-prior tv2 takes too many iterations on a signal for trials" : "";
  };
  return type;
}

}  // namespace cosplit
