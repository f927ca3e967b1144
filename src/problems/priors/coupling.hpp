#pragma once

#include "operators/analysis.hpp"
#include "problems/models/regularised.hpp"

namespace cosplit {

/// Makes the groups span the channels that share their edges, whose coefficients must lie together.
/// In vectors like `layout`, the channels of a pixel lie `stride` apart. Throws InputError for
/// colours that are not three.
void coupleChannels(Analysis& analysis, const Regularised& problem, Vec layout,
                    std::int64_t stride);

}  // namespace cosplit
