#include "io/table/series_row.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/naming.hpp"
#include "io/table/numeric_header.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

constexpr std::size_t mostListed = 20;

using Columns = std::vector<std::size_t>;

bool holdsText(const Layout& layout, std::size_t column) {
  return !layout.isNumeric(column) && layout.isFilled(column);
}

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
            ? layout_.isData(row)
            : !layout_.hasNames() && !row.comment && std::ranges::count_if(row.cells, isNumber) > 2;
    const std::optional<std::size_t> label = firstLabelOf(row);
    if (isSeries && count++ == place_) numbered = {row, label};
    if (isSeries && label && labels.size() < mostListed)
      labels.push_back(inQuotes(row.cell(*label)));
    if (row.comment || row.cells.size() < 2) return;
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      if ((column > 0 && layout_.isNumeric(column)) || comparable(row.cell(column)) != plain_)
        continue;
      std::vector<Match>& rows = row.cell(column) == name_ ? exact : similar;
      if (rows.size() < mostListed) rows.push_back({row, column});
      return;
    }
  }

  std::size_t count = 0;
  std::optional<Match> numbered;
  std::vector<Match> exact;
  std::vector<Match> similar;
  std::vector<std::string> labels;

 private:
  [[nodiscard]] std::optional<std::size_t> firstLabelOf(const Row& row) const {
    for (std::size_t column = 0; column < layout_.width(); ++column) {
      const std::string_view cell = row.cell(column);
      if (holdsText(layout_, column) || (column == 0 && !isMissing(cell) && !resemblesNumber(cell)))
        return column;
    }
    return std::nullopt;
  }

  const Layout& layout_;
  std::optional<std::size_t> place_;
  std::string name_;
  std::wstring plain_;
};

Match chosen(const Matches& matches, const Options& options) {
  if (matches.numbered) return *matches.numbered;
  const std::vector<Match>& named = matches.exact.empty() ? matches.similar : matches.exact;
  if (named.empty()) {
    throw InputError(fmt::format(
        "it has no row {}; it has {} of data{}{}{}", inQuotes(*options.column), matches.count,
        matches.labels.empty() ? "" : ": ", fmt::join(matches.labels, ", "),
        matches.labels.size() == mostListed ? ", ..." : ""));
  }
  if (named.size() > 1) {
    throw InputError(fmt::format("{} names the rows on lines {} and {}; give {} a number",
                                 inQuotes(*options.column), named[0].row.line, named[1].row.line,
                                 options.columnOption));
  }
  return named.front();
}

// From its first sample to its last. Text between them is a fault, which reading reports.
Columns spanOf(const Match& match, const Layout& layout) {
  const Columns filled = layout.itemColumns();
  std::size_t first = filled.front();
  while (first > 0 && !layout.isFilled(first - 1)) --first;
  std::size_t end = layout.hasAnyNames() ? filled.back() + 1 : match.row.filledWidth();
  const auto isText = [&](std::size_t column) {
    return holdsText(layout, column) && !std::ranges::binary_search(filled, column);
  };
  while (end > first && isText(end - 1) && !isNumber(match.row.cell(end - 1))) --end;
  // A number may stand before the label, as an identifier does.
  const bool leadsWithKey = match.labelColumn == 0 || (match.labelColumn == 1 && end > 2) ||
                            namesLabels(layout.nameOf(0));
  if (first == 0 && leadsWithKey) {
    do ++first;
    while (first < end && isText(first));
  }
  Columns columns(end - std::min(first, end));
  std::iota(columns.begin(), columns.end(), first);
  std::erase_if(columns, [&](std::size_t column) { return isSummaryLabel(layout.nameOf(column)); });
  return columns;
}

// Beside columns like 2019 or Y2019, those like Latitude or Change are no samples. Returns the ones
// that a user may miss.
Columns trimToNumbered(Columns& columns, const Layout& layout) {
  const auto isNumbered = [&](std::size_t column) {
    return layout.nameOf(column).find_first_of("0123456789") != std::string::npos;
  };
  if (std::ranges::count_if(columns, isNumbered) < 2) return {};
  const auto first = std::ranges::find_if(columns, isNumbered);
  const auto end = std::find_if(columns.rbegin(), columns.rend(), isNumbered).base();
  Columns others(columns.begin(), first);
  others.insert(others.end(), end, columns.end());
  columns = Columns(first, end);
  std::erase_if(others, [&](std::size_t column) {
    return !layout.isNumeric(column) || namesLabels(layout.nameOf(column));
  });
  return others;
}

}  // namespace

SeriesRow SeriesRow::find(RowReader reader, const Layout& layout, const Options& options) {
  Matches matches(layout, *options.column);
  for (Row row; reader.next(row);) matches.add(row);
  const Match match = chosen(matches, options);
  SeriesRow found{match.row, "", spanOf(match, layout), ""};
  if (found.columns.empty())
    throw InputError(fmt::format("the row on line {} holds no numbers", found.row.line));
  if (layout.hasNames() && found.row.filledWidth() > layout.width()) {
    throw InputError(
        fmt::format("line {} has {} cells where the header has {}; correct it, or set -delimiter",
                    found.row.line, found.row.filledWidth(), layout.width()));
  }
  if (const Columns others = trimToNumbered(found.columns, layout); !others.empty()) {
    found.warning = fmt::format(
        "the row is read without column {}, since the others have numbers in their names; to read "
        "it all, number every name",
        layout.list(others));
  }
  if (match.labelColumn || found.columns.front() > 0)
    found.label = found.row.cell(match.labelColumn.value_or(0));
  return found;
}

}  // namespace cosplit::table
