#include "io/table/series_row.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/naming.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

constexpr std::size_t mostListed = 20;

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
            ? layout_.isData(row)
            : !layout_.hasNames() && !row.comment && std::ranges::count_if(row.cells, isNumber) > 2;
    if (isSeries && count++ == place_) numbered = row;
    if (isSeries && labels.size() < mostListed && !isNumber(row.cell(0)))
      labels.push_back(inQuotes(row.cell(0)));
    if (row.comment || row.cells.size() < 2) return;
    for (std::size_t column = 0; column == 0 || !layout_.isNumeric(column); ++column) {
      if (comparable(row.cell(column)) != plain_) continue;
      std::vector<Row>& rows = row.cell(column) == name_ ? exact : similar;
      if (rows.size() < mostListed) rows.push_back(row);
      return;
    }
  }

  std::size_t count = 0;
  std::optional<Row> numbered;
  std::vector<Row> exact;
  std::vector<Row> similar;
  std::vector<std::string> labels;

 private:
  const Layout& layout_;
  std::optional<std::size_t> place_;
  std::string name_;
  std::wstring plain_;
};

}  // namespace

SeriesRow SeriesRow::find(RowReader reader, const Layout& layout, const Options& options) {
  Matches matches(layout, *options.column);
  for (Row row; reader.next(row);) matches.add(row);
  const std::vector<Row>& named = matches.exact.empty() ? matches.similar : matches.exact;
  if (!matches.numbered && named.empty()) {
    throw InputError(fmt::format(
        "it has no row {}; it has {} of data{}{}{}", inQuotes(*options.column), matches.count,
        matches.labels.empty() ? "" : ": ", fmt::join(matches.labels, ", "),
        matches.labels.size() == mostListed ? ", ..." : ""));
  }
  if (!matches.numbered && named.size() > 1) {
    throw InputError(fmt::format("{} names the rows on lines {} and {}; give {} a number",
                                 inQuotes(*options.column), named[0].line, named[1].line,
                                 options.columnOption));
  }
  SeriesRow found{matches.numbered ? *matches.numbered : named.front(), "", {}};
  const bool labelled = !matches.numbered || !resemblesNumber(found.row.cell(0));
  found.columns = layout.columnsOfSeries(
      found.row, labelled && !(layout.isNumeric(0) && isMissing(found.row.cell(0))));
  if (found.columns.empty())
    throw InputError(fmt::format("the row on line {} holds no numbers", found.row.line));
  if (layout.hasNames() && found.row.filledWidth() > layout.width()) {
    throw InputError(
        fmt::format("line {} has {} cells where the header has {}; correct it, or set -delimiter",
                    found.row.line, found.row.filledWidth(), layout.width()));
  }
  if (found.columns.front() > 0) found.label = found.row.cell(0);
  return found;
}

}  // namespace cosplit::table
