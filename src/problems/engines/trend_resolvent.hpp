#pragma once

#include "operators/analysis.hpp"
#include "operators/grid/periodic_grid.hpp"

namespace cosplit {

/// The exact resolvent of second differences on each line of a grid of one row, within `columns`.
/// `steps` are those of Spacing for one channel, or empty. It starts from the knots of its last
/// call.
Analysis::Resolvent createTrendResolvent(const PeriodicGrid& grid, Range columns,
                                         std::vector<double> steps);

}  // namespace cosplit
