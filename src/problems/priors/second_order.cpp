// Second differences, which leave ramps and planes as they are.
#include "problems/engines/exact_trend.hpp"
#include "problems/engines/image_path.hpp"

namespace cosplit {

PriorType secondOrderPrior() {
  static constexpr Orders orders{.first = false, .second = true};
  PriorType type = variationNamed<orders>("tv2");
  type.isTuned = [](const PriorSpec&, const Shape& shape) {
    return shape.isSignal() || hasAllAxes(shape);
  };
  type.createFastPath = [](const TwoTerms& terms) {
    return terms.data.shape.isSignal() ? createExactTrend(terms) : createImagePath(terms, orders);
  };
  return type;
}

}  // namespace cosplit
