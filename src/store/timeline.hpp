#pragma once

#include <map>
#include <span>

#include "io/export/sheet.hpp"
#include "text/positions.hpp"

namespace cosplit {

/// Where the samples of a series lie, and what its channels are called.
struct Timeline {
  /// From a job's notes, and its positions for each value of that shape, if it has any.
  static Timeline of(const std::map<std::string, std::string>& notes, std::vector<double> positions,
                     const Shape& shape);

  /// The length of a step between positions, in the unit that slopes go by: for dates that is a
  /// day.
  [[nodiscard]] double inUnits(double step) const;
  /// The slopes of one or more series with these samples and channels, by central differences.
  [[nodiscard]] std::vector<double> slopesOf(std::span<const double> values) const;
  /// Named x, date or time.
  [[nodiscard]] Sheet::Column columnOf(std::vector<double> some) const;

  std::size_t samples = 0;
  /// Names from a table's header, or else numbers from 0.
  std::vector<std::string> channels;
  /// Without positions, the samples lie `spacing` apart.
  std::vector<double> positions;
  PositionKind kind = PositionKind::number;
  double spacing = 1;
};

}  // namespace cosplit
