// Cuts text into rows and cells.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace cosplit::table {

/// A delimiter: any run of spaces and tabs.
inline constexpr char blanks = ' ';
/// A delimiter: each line is one cell.
inline constexpr char noDelimiter = '\n';

inline constexpr std::size_t maxLineBytes = std::size_t{64} << 20;

struct Row {
  /// Where it begins, from 1.
  std::int64_t line = 0;
  /// Trimmed, and without their quotes. A comment's cells are those after its mark.
  std::vector<std::string_view> cells;
  bool comment = false;
  /// Whether its first cell was in quotes.
  bool quoted = false;

  [[nodiscard]] bool blank() const;
  /// Empty past the last one.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  /// The number of cells up to the last that is not empty.
  [[nodiscard]] std::size_t filledWidth() const;
};

/// Copies of a reader go on independently.
class RowReader {
 public:
  RowReader(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  /// False at the end of the text. Throws InputError at a line past the limit.
  bool next(Row& row);

  [[nodiscard]] std::size_t position() const { return at_; }

 private:
  void findLineEnd();
  void skipLineEnd();
  void skipPadding();
  bool takeCommentMark();
  bool isNumberedRow(std::string_view line);
  bool takeQuotedCell(Row& row);
  void takePlainCell(Row& row);
  [[nodiscard]] bool isPadding(char c) const;

  std::string_view text_;
  char delimiter_;
  std::size_t at_ = 0;
  std::size_t lineEnd_ = 0;
  std::int64_t line_ = 1;
  std::optional<bool> hasLabels_;
};

}  // namespace cosplit::table
