// The weights of a signal's samples. Calls are collective.
#pragma once

#include "cosplit/shape.hpp"

namespace cosplit {

/// The data with NaN where its weight is 0 or NaN, so that whatever stands there is a gap. Throws
/// InputError for a weight that is negative or past the limits, or if no sample is left.
Array withoutWeightless(const Array& data, Vec weights);

/// The median of those above 0; 1 for null.
double typicalWeight(Vec weights);

}  // namespace cosplit
