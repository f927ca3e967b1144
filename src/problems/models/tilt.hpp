// Takes the slope out of data, for a prior that ignores planes.
#pragma once

#include "problems/models/regularised.hpp"

namespace cosplit {

/// Whether adding a plane to the data just adds it to the solution.
bool ignoresPlanes(const Regularised& problem);

/// For each channel a plane near the data's, with no rounding in its values. Outliers do not move
/// it. Data that is a plane but for its last digit is its own. The values must lie evenly.
/// Collective.
Vector planeUnder(const Array& data);

}  // namespace cosplit
