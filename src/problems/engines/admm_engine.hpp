#pragma once

#include "problems/engines/admm_stages.hpp"
#include "problems/models/solve_for_x.hpp"

namespace cosplit {

/// admm on an objective whose operator is a blur or the identity. An iteration takes one real FFT
/// there and back, or two where the loss of a blur is split off.
std::unique_ptr<Engine> createAdmmEngine(std::shared_ptr<const GridObjective> objective,
                                         std::shared_ptr<SolveForX> solver,
                                         std::shared_ptr<const Summation> summation,
                                         std::function<std::unique_ptr<Stage>()> createPriorStage,
                                         const Choice& choice);

}  // namespace cosplit
