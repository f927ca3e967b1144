#include "io/table/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/dialect.hpp"
#include "io/table/encoding.hpp"
#include "io/table/layout.hpp"
#include "io/table/position_column.hpp"
#include "io/table/series_row.hpp"
#include "kernels/buffer.hpp"
#include "petsc/memory.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

RowReader readerAt(std::string_view text, char delimiter, std::int64_t line) {
  RowReader reader(text, delimiter);
  Row row;
  for (RowReader ahead = reader; ahead.next(row) && row.line < line;) reader = ahead;
  return reader;
}

// Takes the rows from the first sample on. What is not data may follow the samples, but not
// interrupt them.
class BodyReader {
 public:
  BodyReader(const Layout& layout, const Options& options, char delimiter,
             std::vector<std::size_t> columns, char decimal)
      : layout_(layout),
        options_(options),
        delimiter_(delimiter),
        columns_(std::move(columns)),
        decimal_(decimal),
        warnings_(layout.warnings()) {
    for (std::size_t column = 0; options.items && column < layout.width(); ++column) {
      if (!layout.isFilled(column) && !std::ranges::binary_search(columns_, column))
        emptyAtFirst_.push_back(column);
    }
  }

  void take(const Row& row) {
    if (row.comment) {
      blankLines_.clear();  // they set off the comment
      afterComment_ = true;
    } else if (row.cells.empty() || (layout_.width() > 1 && row.blank())) {
      const bool mayBeSample =
          layout_.width() == 1 || (row.cells.size() == layout_.width() && !layout_.hasKey());
      if (mayBeSample && !afterComment_) blankLines_.push_back(row.line);
    } else if (const std::optional<double> value = plainSample(row)) {
      table_.values.push_back(*value);
    } else if (layout_.isData(row) ||
               (footer_.line == 0 && blankLines_.empty() && layout_.isRemarkedData(row))) {
      addRow(row);
    } else if (std::ranges::all_of(row.cells, isNumber)) {
      throw InputError(
          fmt::format("line {} holds only numbers, but not in the columns of the others; correct "
                      "it, or set -delimiter",
                      row.line));
    } else if (footer_.line == 0) {
      footer_ = row;
      if (isLikeSample(row)) warnings_.add(doubtAboutLabel(row.cell(0)));
    }
    lastLine_ = row.line;
  }

  // Instead of `take` and `finish`.
  Table readSeries(const SeriesRow& series) {
    if (delimiter_ == blanks && layout_.hasNames()) requireWidth(series.row);
    for (const std::size_t column : columns_) addCell(series.row, column);
    settlePositions();
    table_.columnNames = {series.label};
    table_.linesWithMissing.clear();
    table_.warning = series.warnings.text();
    table_.description =
        fmt::format("the row{} on line {}, columns {} to {}{}",
                    series.label.empty() ? "" : " " + inQuotes(series.label), series.row.line,
                    layout_.describe(columns_.front()), layout_.describe(columns_.back()),
                    decimal_ == ',' ? ", decimal commas" : "");
    return std::move(table_);
  }

  void expect(std::size_t lines) {
    requireMemory(2 * static_cast<double>(lines) * sizeof(double), "reading it",
                  "save it as HDF5 or .npy");
    table_.values.reserve(lines);
    kernels::preferHugePages(table_.values.data(), lines * sizeof(double));
  }

  Table finish() {
    settlePositions();
    if (!options_.positions) settleBlankLines();
    const auto rows = std::ssize(table_.values) / std::ssize(columns_);
    table_.columns = std::ssize(columns_);
    table_.description =
        columns_.size() == 1
            ? "column " + layout_.describe(columns_[0])
            : fmt::format("columns {} to {}", columns_.front() + 1, columns_.back() + 1);
    if (!options_.column) nameWhatIsLeftOut();
    table_.warning = warnings_.text();
    for (const std::size_t column : columns_) table_.columnNames.push_back(layout_.nameOf(column));
    if (decimal_ == ',') table_.description += ", decimal commas";
    const std::int64_t skipped = lastLine_ - rows;
    table_.description += fmt::format(", {} line{} skipped", skipped, skipped == 1 ? "" : "s");
    if (footer_.line != 0)
      table_.description += fmt::format(", a footer from line {}", footer_.line);
    return std::move(table_);
  }

 private:
  void nameWhatIsLeftOut() {
    std::vector<std::size_t> columns = layout_.leftOut(columns_, options_);
    // Beside a lone signal, labels go without saying.
    if (!columns.empty() && (options_.items || options_.whole))
      table_.description += ", without " + layout_.list(columns);
    std::erase_if(columns, [&](std::size_t one) { return layout_.wrappedNumberIn(one).empty(); });
    if (columns.empty()) return;
    warnings_.add(fmt::format(
        "{} {} {} left out, since {} is not read as a number; if it is data, write plain "
        "numbers, the negative ones as -2.5",
        columns.size() > 1 ? "columns" : "column", layout_.list(columns),
        columns.size() > 1 ? "are" : "is", inQuotes(layout_.wrappedNumberIn(columns.front()))));
  }

  void settlePositions() {
    if (!options_.positions) return;
    Positions positions = readPositions(positionCells_, options_, decimal_);
    table_.values = std::move(positions.values);
    table_.positionKind = positions.kind;
  }

  [[nodiscard]] bool isLikeSample(const Row& row) const {
    const auto isNumberAt = [&](std::size_t column) { return isNumber(row.cell(column)); };
    return row.cells.size() == layout_.width() && std::ranges::all_of(columns_, isNumberAt) &&
           std::ranges::none_of(split(row.cell(0), ' '), isSummaryLabel) &&
           !isSummaryLabel(row.cell(0));
  }

  void requireWidth(const Row& row) const {
    const bool cellsShifted = row.cells.size() < layout_.width() && delimiter_ == blanks;
    if (cellsShifted ||
        (row.cells.size() > layout_.width() && row.filledWidth() > layout_.width())) {
      throw InputError(fmt::format(
          "line {} has {} cells where the others have {}; correct it, or set -delimiter", row.line,
          row.cells.size(), layout_.width()));
    }
  }

  // The common case, in which nothing is parsed twice: a number, right after another row of data.
  [[nodiscard]] std::optional<double> plainSample(const Row& row) const {
    const bool plain = !options_.positions && columns_.size() == 1 &&
                       row.cells.size() == layout_.width() && footer_.line == 0 &&
                       blankLines_.empty() && !afterComment_ && startsWithDigit(row.cells[0]);
    const std::optional<double> value =
        plain ? readNumber(row.cells[columns_[0]], decimal_) : std::nullopt;
    return value && std::isfinite(*value) ? value : std::nullopt;
  }

  static bool startsWithDigit(std::string_view cell) {
    if (cell.starts_with('-')) cell.remove_prefix(1);
    return !cell.empty() && isDigit(cell[0]);
  }

  void addRow(const Row& row) {
    if (footer_.line != 0) {
      throw InputError(fmt::format(
          "line {} begins with {} and is not data, but more data follows on line {}; correct it, "
          "or begin it with #",
          footer_.line, inQuotes(footer_.cell(0)), row.line));
    }
    requireWidth(row);
    for (const std::int64_t line : blankLines_) gaps_.push_back({line, table_.values.size()});
    blankLines_.clear();
    afterComment_ = false;
    for (const std::size_t column : columns_) addCell(row, column);
    for (const std::size_t column : emptyAtFirst_) {
      if (!isNumber(row.cell(column))) continue;
      throw InputError(fmt::format(
          "column {} is empty at first, but has a number on line {}; give it a name, or remove it",
          column + 1, row.line));
    }
  }

  void addCell(const Row& row, std::size_t column) {
    const std::string_view cell = row.cell(column);
    const std::optional<double> value = readNumber(cell, decimal_);
    if (options_.positions) {
      positionCells_.push_back({cell, row.line});
    } else if (value && (std::isfinite(*value) || (options_.infinities && std::isinf(*value)))) {
      table_.values.push_back(*value);
    } else if (isMissing(cell)) {
      table_.values.push_back(NAN);
      std::vector<std::int64_t>& lines = table_.linesWithMissing;
      if (lines.empty() || lines.back() != row.line) lines.push_back(row.line);
    } else {
      const char* fault = "is not a number";
      if (value) fault = "is not finite";
      if (!value && isNumber(cell)) fault = "does not have the decimal mark of the others";
      throw InputError(fmt::format("{} on line {}, column {}, {}; correct it, or write NA",
                                   inQuotes(cell), row.line, layout_.describe(column), fault));
    }
  }

  // Where no key column tells them apart, missing samples are saved as blank rows are.
  void settleBlankLines() {
    const bool doubleSpaced = gaps_.size() > 1 && gaps_.size() + 1 == table_.values.size() &&
                              gaps_.back().before == gaps_.size();
    if (gaps_.empty() || doubleSpaced || options_.blankIsMissing == false) return;
    if (!options_.blankIsMissing) {
      throw InputError(
          fmt::format("line {} is blank, which here may be a missing sample; add "
                      "-blank_lines skip if it is not, or -missing mask to fill it in",
                      gaps_.front().line));
    }
    std::vector<double> values;
    auto next = table_.values.begin();
    for (const Gap& gap : gaps_) {
      const auto end = table_.values.begin() + static_cast<std::ptrdiff_t>(gap.before);
      values.insert(values.end(), std::exchange(next, end), end);
      values.insert(values.end(), columns_.size(), NAN);
      table_.linesWithMissing.push_back(gap.line);
    }
    values.insert(values.end(), next, table_.values.end());
    table_.values = std::move(values);
    std::ranges::sort(table_.linesWithMissing);
  }

  struct Gap {
    std::int64_t line;
    std::size_t before;  // the index of the next value
  };

  const Layout& layout_;
  const Options& options_;
  char delimiter_;
  std::vector<std::size_t> columns_;
  char decimal_;
  Warnings warnings_;
  std::vector<std::size_t> emptyAtFirst_;  // and so not taken for items
  Table table_;
  std::vector<PlacedCell> positionCells_;
  Row footer_;
  std::vector<std::int64_t> blankLines_;  // since the last sample
  std::vector<Gap> gaps_;
  bool afterComment_ = false;
  std::int64_t lastLine_ = 0;
};

}  // namespace

Table parse(std::string_view bytes, const Options& options) {
  std::string storage;
  const std::string_view text = decodeText(bytes, storage);
  const char delimiter = findDelimiter(text, options);
  const Layout layout(text, delimiter, options.header);
  const auto decimalOf = [&](std::int64_t line, std::span<const std::size_t> columns) {
    return options.decimal ? *options.decimal
                           : findDecimalMark(readerAt(text, delimiter, line), delimiter, columns);
  };
  if (options.inRows && options.column) {
    const SeriesRow series = SeriesRow::find({text, delimiter}, layout, options);
    return BodyReader(layout, options, delimiter, series.columns,
                      decimalOf(std::min(series.row.line, layout.firstLine()), series.columns))
        .readSeries(series);
  }
  std::vector<std::size_t> columns = layout.choose(options);
  RowReader reader = readerAt(text, delimiter, layout.firstLine());
  const char decimal = decimalOf(layout.firstLine(), columns);
  BodyReader body(layout, options, delimiter, std::move(columns), decimal);
  body.expect(static_cast<std::size_t>(std::ranges::count(text, '\n')) + 1);
  for (Row row; reader.next(row);) body.take(row);
  Table table = body.finish();
  // A very long first row is all that the sample shows, so this is checked again.
  if (table.columns > 1 && !options.whole && !options.items &&
      std::ssize(table.values) > table.columns) {
    throw InputError(
        fmt::format("it has {} numeric columns; choose one with -column or a row with -row, or "
                    "read them all with -as_image or -axes xn",
                    table.columns));
  }
  return table;
}

}  // namespace cosplit::table
