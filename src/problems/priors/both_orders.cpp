// First and second differences in one group, for pictures with both edges and shading.
#include "problems/priors/variation.hpp"

namespace cosplit {

PriorType bothOrdersPrior() {
  return variationNamed<Orders{.first = true, .second = true}>("tv12");
}

}  // namespace cosplit
