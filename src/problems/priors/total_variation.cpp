// Total variation: the differences of each value to its next neighbours.
#include "problems/engines/denoising_paths.hpp"
#include "problems/engines/variation_stage.hpp"
#include "problems/priors/variation.hpp"

namespace cosplit {

PriorType totalVariationPrior() {
  PriorType type = variationNamed<Orders{.first = true}>("tv");
  type.keepsRange = true;
  type.kind = Prior::totalVariation;
  type.defaultOf = ProblemKind::denoise;
  type.options.insert(type.options.end(), {"form", "epsilon"});
  type.createStage = createVariationStage;
  type.isTuned = [](const PriorSpec& prior, const Shape& shape) {
    return !prior.primalDual && (prior.epsilon == 0 || !shape.isSignal()) &&
           (prior.couple == Coupling::none || !shape.isVolume());
  };
  type.createFastPath = createDenoisingPath;
  return type;
}

}  // namespace cosplit
