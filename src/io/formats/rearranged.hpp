#pragma once

#include "io/formats/source.hpp"

namespace cosplit {

/// Axis k of a rearranged array is axis order[k] of the original.
using AxisOrder = std::vector<std::size_t>;

/// It reads the original a box at a time. Of its facts only the extents follow the axes.
std::unique_ptr<ArraySource> rearranged(std::unique_ptr<ArraySource> source,
                                        const AxisOrder& order);

/// With the axes reversed, for a format whose first axis runs fastest.
std::unique_ptr<ArraySource> reversed(std::unique_ptr<ArraySource> source);

}  // namespace cosplit
