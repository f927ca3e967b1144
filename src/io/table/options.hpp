#pragma once

#include <optional>
#include <string>
#include <vector>

namespace cosplit::table {

/// What a user can say to settle how a table is read.
struct Options {
  /// A name, or a number from 1.
  std::optional<std::string> column{};
  /// Take every numeric column, as an image or a matrix.
  bool whole = false;
  std::optional<char> delimiter{};
  /// '.' or ','
  std::optional<char> decimal{};
  /// In a table without a key column, whether a blank row among the values is a missing sample.
  std::optional<bool> blankIsMissing{};
  /// For messages: the option that sets `column`.
  std::string columnOption = "-column";
  /// Columns that serve another purpose, and so are not chosen for want of `column`.
  std::vector<std::string> takenColumns{};
  /// Whether `column` holds positions, and for dates "dmy", "mdy" or "ymd"; "none" for numbers.
  bool positions = false;
  std::optional<std::string> dateOrder{};
  /// Take every column of numbers, or with a name and nothing under it, each as a signal.
  bool items = false;
  /// Pass infinite values on, where they spoil one item alone.
  bool infinities = false;
  /// Whether its first row is names.
  std::optional<bool> header{};
  /// Whether `column` is that of a row, by its label or its number among the rows of data.
  bool inRows = false;
  /// FIRST:LAST[:STEP], the columns of that row which are samples.
  std::optional<std::string> rowColumns{};
};

}  // namespace cosplit::table
