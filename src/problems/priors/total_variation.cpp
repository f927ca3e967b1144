// Total variation: the differences of each value to its next neighbours.
#include "problems/engines/image_path.hpp"
#include "problems/engines/signal_path.hpp"
#include "problems/engines/variation_stage.hpp"
#include "problems/scores/allan.hpp"

namespace cosplit {

PriorType totalVariationPrior() {
  PriorType type = variationNamed<Orders{.first = true}>("tv");
  type.keepsRange = true;
  type.kind = Prior::totalVariation;
  type.defaultOf = ProblemKind::denoise;
  type.options.insert(type.options.end(), {"form", "epsilon"});
  type.createStage = createVariationStage;
  type.hintFor = [](const Regularised& problem) {
    return problem.unknown.isSignal() && isSmoothSignal(problem)
               ? "the signal has slopes or curves, so -prior tv2 will probably do better"
               : hintOfColour(problem);
  };
  type.isTuned = [](const PriorSpec& prior, const Shape& shape) {
    return !prior.primalDual && (prior.epsilon == 0 || !shape.isSignal());
  };
  type.createFastPath = [](const TwoTerms& terms) {
    return terms.data.shape.isSignal() ? createSignalPath(terms) : createImagePath(terms, {});
  };
  return type;
}

}  // namespace cosplit
