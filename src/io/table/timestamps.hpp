// Reads a column of dates or times.
#pragma once

#include <span>
#include <vector>

#include "io/table/options.hpp"
#include "text/positions.hpp"

namespace cosplit::table {

struct PlacedCell {
  std::string_view text;
  std::int64_t line = 0;
};

struct Positions {
  std::vector<double> values;
  PositionKind kind = PositionKind::number;
};

/// One form must fit all cells. Throws InputError if none does, or if two do and `order` does not
/// settle it.
Positions parseTimestamps(std::span<const PlacedCell> cells,
                          const std::optional<std::string>& order);

/// Whether all cells are numbers like 20190826, 201908 or 08.2019.
bool couldBeDates(std::span<const PlacedCell> cells);

}  // namespace cosplit::table
