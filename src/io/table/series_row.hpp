#pragma once

#include "io/table/layout.hpp"

namespace cosplit::table {

/// The row that holds a signal.
struct SeriesRow {
  Row row;
  /// Empty if it has none.
  std::string label;
  std::vector<std::size_t> columns;
  /// Includes the layout's warnings.
  Warnings warnings;

  /// The one that `options.column` names. Throws InputError, listing them, unless there is just
  /// one.
  static SeriesRow find(RowReader reader, const Layout& layout, const Options& options);
};

}  // namespace cosplit::table
