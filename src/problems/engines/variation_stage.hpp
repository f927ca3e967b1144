#pragma once

#include "problems/engines/admm_stages.hpp"
#include "terms/huber.hpp"

namespace cosplit {

/// The part of total variation in the fused admm.
std::unique_ptr<Stage> createVariationStage(const GridObjective& objective, Huber huber);

}  // namespace cosplit
