#pragma once

#include "arrays/spacing.hpp"
#include "operators/grid/periodic_grid.hpp"

namespace cosplit {

/// pixels ← (DᵀD)⁺·pixels, for the differences D within the window. Collective.
void invertLaplacian(const PeriodicGrid& grid, const Window& window, const AxisFactors& factors,
                     Vec pixels);

}  // namespace cosplit
