#pragma once

#include "problems/models/solve_for_x.hpp"

namespace cosplit {

/// admm on a scene whose operator is a blur or the identity. An iteration takes one real FFT there
/// and back, or two where the loss of a blur is split off.
std::unique_ptr<Engine> createSummedEngine(std::shared_ptr<const GridObjective> scene,
                                           std::shared_ptr<SolveForX> solver,
                                           std::shared_ptr<const Summation> summation,
                                           const Choice& choice);

}  // namespace cosplit
