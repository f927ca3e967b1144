// Second differences, which leave ramps and planes as they are.
#include "problems/engines/exact_trend.hpp"
#include "problems/priors/variation.hpp"

namespace cosplit {

PriorType secondOrderPrior() {
  PriorType type = variationNamed<Orders{.first = false, .second = true}>("tv2");
  type.isTuned = [](const PriorSpec&, const Shape& shape) { return shape.isSignal(); };
  type.createFastPath = createExactTrend;
  return type;
}

}  // namespace cosplit
