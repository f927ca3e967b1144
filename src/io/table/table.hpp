// Reads the numbers of a text table. docs/input.md has the rules.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/table/options.hpp"
#include "text/positions.hpp"

namespace cosplit::table {

struct Table {
  /// Row by row; NaN where a sample is missing.
  std::vector<double> values;
  std::int64_t columns = 1;
  /// One for each column, perhaps an empty one.
  std::vector<std::string> columnNames;
  PositionKind positionKind = PositionKind::number;
  std::vector<std::int64_t> linesWithMissing;
  /// Which columns were read and how many lines were skipped.
  std::string description;
  /// Of what had to be guessed.
  std::string warning;
};

/// Throws InputError, naming the line and the option that would help.
Table parse(std::string_view bytes, const Options& options);

}  // namespace cosplit::table
