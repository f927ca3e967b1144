#pragma once

#include "problems/summed/scene.hpp"

namespace cosplit {

/// The duality gap of a scene with that prior, and where all but the bounds is smooth and
/// `monotonicity` is above 0, the least subgradient. docs/methods.md has the steps.
std::shared_ptr<Certificate> createSummedCertificate(std::shared_ptr<const Scene> scene,
                                                     std::shared_ptr<CanvasPrior> prior,
                                                     double monotonicity);

}  // namespace cosplit
