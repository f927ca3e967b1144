// First and second differences in one group, for pictures with both edges and shading.
#include "problems/engines/image_path.hpp"

namespace cosplit {

PriorType bothOrdersPrior() {
  static constexpr Orders orders{.first = true, .second = true};
  PriorType type = variationNamed<orders>("tv12");
  type.isTuned = [](const PriorSpec&, const Shape& shape) { return hasAllAxes(shape); };
  type.createFastPath = [](const TwoTerms& terms) { return createImagePath(terms, orders); };
  return type;
}

}  // namespace cosplit
