#pragma once

#include "problems/models/grid_objective.hpp"

namespace cosplit {

/// The duality gap of a scene with that prior, and where all but the bounds is smooth and
/// `monotonicity` is above 0, the least subgradient. docs/methods.md has the steps.
std::shared_ptr<Certificate> createSummedCertificate(std::shared_ptr<const GridObjective> scene,
                                                     std::shared_ptr<CanvasPrior> prior,
                                                     double monotonicity);

}  // namespace cosplit
