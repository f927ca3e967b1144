#pragma once

#include "io/table/timestamps.hpp"

namespace cosplit::table {

/// Numbers, dates or times. Throws InputError, naming the line, unless they rise throughout or fall
/// throughout.
Positions readPositions(std::span<const PlacedCell> cells, const Options& options, char decimal);

}  // namespace cosplit::table
