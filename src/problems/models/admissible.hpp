#pragma once

#include "problems/models/grid_objective.hpp"

namespace cosplit {

/// Throws InputError, by cause, for data, an operator or bounds that the loss cannot take.
void requireAdmissible(const Regularised& problem, const GridObjective& objective);

}  // namespace cosplit
