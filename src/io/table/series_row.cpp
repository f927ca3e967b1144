#include "io/table/series_row.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/naming.hpp"
#include "io/table/series_columns.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

constexpr std::size_t mostRowsListed = 20;

struct Match {
  Row row;
  std::optional<std::size_t> labelColumn;
};

// The rows that fit what the user gave, by how well.
class Matches {
 public:
  Matches(const Layout& layout, const std::string& given)
      : layout_(layout),
        place_(placeIn(given, SIZE_MAX / 2)),
        name_(nameIn(given)),
        plain_(comparable(name_)) {}

  void add(const Row& row) {
    // Signals of their own lengths need not fit the layout.
    const bool isSeries =
        row.line >= layout_.firstLine()
            ? layout_.isData(row) && !repeatsHeader(row)
            : !layout_.hasNames() && !row.comment && std::ranges::count_if(row.cells, isNumber) > 2;
    const std::optional<std::size_t> label = firstLabelOf(row);
    if (!isSeries && !numbered && uncountedLine == 0 && row.line > layout_.firstLine() &&
        !row.comment && !row.blank() && !isSummaryLabel(row.cell(0)))
      uncountedLine = row.line;
    if (isSeries && count++ == place_) numbered = {row, label};
    if (isSeries && label && labels.size() < mostRowsListed)
      labels.push_back(inQuotes(row.cell(*label)));
    if (row.comment || row.cells.size() < 2) return;
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      if ((column > 0 && layout_.isNumeric(column)) || comparable(row.cell(column)) != plain_)
        continue;
      std::vector<Match>& rows = row.cell(column) == name_ ? exact : similar;
      if (rows.size() < mostRowsListed) rows.push_back({row, column});
      return;
    }
  }

  std::size_t count = 0;
  std::int64_t uncountedLine = 0;  // the first above `numbered`
  std::optional<Match> numbered;
  std::vector<Match> exact;
  std::vector<Match> similar;
  std::vector<std::string> labels;

 private:
  [[nodiscard]] bool repeatsHeader(const Row& row) const {
    return layout_.hasNames() && !row.cell(0).empty() && !isNumber(row.cell(0)) &&
           row.cell(0) == layout_.nameOf(0);
  }

  [[nodiscard]] std::optional<std::size_t> firstLabelOf(const Row& row) const {
    for (std::size_t column = 0; column < layout_.width(); ++column) {
      const std::string_view cell = row.cell(column);
      if (layout_.holdsText(column) || (column == 0 && !isMissing(cell) && !resemblesNumber(cell)))
        return column;
    }
    return std::nullopt;
  }

  const Layout& layout_;
  std::optional<std::size_t> place_;
  std::string name_;
  std::wstring plain_;
};

Match chosen(const Matches& matches, const Layout& layout, const Options& options) {
  if (matches.numbered) {
    const auto isOther = [&](const Match& match) {
      return match.row.line != matches.numbered->row.line;
    };
    if (layout.hasNames() && !areNamedAlike(layout, 0, 1) &&
        std::ranges::any_of(matches.exact, isOther)) {
      throw InputError(eitherNameOrNumber(*options.column, options.columnOption, "label", "row"));
    }
    return *matches.numbered;
  }
  const std::vector<Match>& named = matches.exact.empty() ? matches.similar : matches.exact;
  if (named.empty()) {
    throw InputError(fmt::format(
        "it has no row {}; it has {} of data{}{}{}", inQuotes(*options.column), matches.count,
        matches.labels.empty() ? "" : ": ", fmt::join(matches.labels, ", "),
        matches.labels.size() == mostRowsListed ? ", ..." : ""));
  }
  if (named.size() > 1) {
    throw InputError(fmt::format("{} names the rows on lines {} and {}; give {} a number",
                                 inQuotes(*options.column), named[0].row.line, named[1].row.line,
                                 options.columnOption));
  }
  return named.front();
}

}  // namespace

SeriesRow SeriesRow::find(RowReader reader, const Layout& layout, const Options& options) {
  Matches matches(layout, *options.column);
  for (Row row; reader.next(row);) matches.add(row);
  const Match match = chosen(matches, layout, options);
  SeriesRow found{match.row, "", {}, layout.warnings()};
  found.columns = options.rowColumns
                      ? columnsBetween(*options.rowColumns, layout)
                      : columnsOfSeries(match.row, match.labelColumn, layout, found.warnings);
  if (found.columns.empty())
    throw InputError(fmt::format("the row on line {} holds no numbers", found.row.line));
  if (layout.hasNames() && found.row.filledWidth() > layout.width()) {
    throw InputError(
        fmt::format("line {} has {} cells where the header has {}; correct it, or set -delimiter",
                    found.row.line, found.row.filledWidth(), layout.width()));
  }
  if (matches.numbered && matches.uncountedLine != 0) {
    found.warnings.add(
        fmt::format("line {} does not count as a row of data; to be sure of a row, give its label",
                    matches.uncountedLine));
  }
  if (match.labelColumn || found.columns.front() > 0)
    found.label = found.row.cell(match.labelColumn.value_or(0));
  return found;
}

}  // namespace cosplit::table
