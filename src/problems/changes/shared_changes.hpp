#pragma once

#include "problems/changes/change_points.hpp"

namespace cosplit {

/// For each channel, its part in the changes that all share: jumps, or for the order 2 bends, whose
/// `before` and `after` are slopes. The channels have the same places, and the weight 0 in gaps.
std::vector<std::vector<Jump>> findSharedChanges(const std::vector<Observed>& channels,
                                                 const NoiseHints& hints);

}  // namespace cosplit
