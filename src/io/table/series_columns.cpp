#include "io/table/series_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/numeric_header.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

using Columns = std::vector<std::size_t>;

constexpr char calendarMark = '@';

Columns columnsFrom(std::size_t first, std::size_t end) {
  Columns columns(end - std::min(first, end));
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

bool isMonthOrDay(const std::string& word) {
  constexpr std::string_view words =
      " january february march april may june july august september october november december "
      "monday tuesday wednesday thursday friday saturday sunday";
  return word.size() >= 3 && words.find(" " + word) != std::string_view::npos;
}

// What is left of a name without its digits, months and days. Nothing if it has none of those.
std::optional<std::string> patternOf(const std::string& name) {
  if (isNumber(name)) return "";
  std::string pattern;
  std::string word;
  for (const char c : lowered(name) + ' ') {
    if (c >= 'a' && c <= 'z') {
      word += c;
      continue;
    }
    pattern += isMonthOrDay(word) ? std::string(1, calendarMark) : word;
    word.clear();
    if ((c < '0' || c > '9') && c != '.' && c != ',') pattern += c;
  }
  if (!hasDigit(name) && pattern.find(calendarMark) == std::string::npos) return std::nullopt;
  return pattern;
}

// From its first number to its last. Text between them is a fault, which reading reports.
Columns spanOf(const Row& row, std::optional<std::size_t> labelColumn, const Layout& layout) {
  const Columns filled = layout.itemColumns();
  std::size_t first = filled.front();
  while (first > 0 && !layout.isFilled(first - 1)) --first;
  std::size_t end = layout.hasAnyNames() ? filled.back() + 1 : row.filledWidth();
  const auto isText = [&](std::size_t column) {
    return layout.holdsText(column) && !std::ranges::binary_search(filled, column);
  };
  while (end > first && isText(end - 1) && !isNumber(row.cell(end - 1))) --end;
  // A number may stand before the label, as an identifier does.
  if (first == 0 && (labelColumn == 0 || (labelColumn == 1 && end > 2))) ++first;
  while (first < end && (isText(first) || namesLabels(layout.nameOf(first)))) ++first;
  Columns columns = columnsFrom(first, end);
  std::erase_if(columns, [&](std::size_t column) { return isSummaryLabel(layout.nameOf(column)); });
  return columns;
}

bool mayBeSample(const Layout& layout, std::size_t column) {
  return layout.isNumeric(column) && !namesLabels(layout.nameOf(column));
}

// The most columns that are named alike, if they may be all of the series.
Columns largestFamily(const Columns& columns, const Layout& layout) {
  std::map<std::string, Columns> families;
  for (const std::size_t column : columns) {
    if (const auto pattern = patternOf(layout.nameOf(column))) families[*pattern].push_back(column);
  }
  const auto samplesIn = [&](const Columns& some) {
    return std::ranges::count_if(some, [&](std::size_t one) { return mayBeSample(layout, one); });
  };
  const auto largest = std::ranges::max_element(
      families, {}, [&](const auto& family) { return samplesIn(family.second); });
  if (largest == families.end() || largest->second.size() < 2) return {};
  const auto& [pattern, family] = *largest;
  // Other languages share some of their months with English.
  const bool hasHoles =
      std::ranges::find(columns, family.back()) - std::ranges::find(columns, family.front()) >=
      std::ssize(family);
  if (hasHoles && pattern.find(calendarMark) != std::string::npos) return {};
  const bool stands = startsLikeNumber(layout.nameOf(family.front())) ||
                      2 * samplesIn(family) >= samplesIn(columns);
  return stands ? family : Columns();
}

}  // namespace

bool areNamedAlike(const Layout& layout, std::size_t one, std::size_t other) {
  const std::optional<std::string> pattern = patternOf(layout.nameOf(one));
  return pattern && pattern == patternOf(layout.nameOf(other));
}

Columns columnsOfSeries(const Row& row, std::optional<std::size_t> labelColumn,
                        const Layout& layout, std::vector<std::string>& warnings) {
  Columns columns = spanOf(row, labelColumn, layout);
  Columns family = largestFamily(columns, layout);
  if (family.empty()) {
    if (!columns.empty() && columns.front() == 0 && !labelColumn && layout.hasNames()) {
      warnings.push_back(
          fmt::format("column {} is taken for a sample; if it is none, add -row_columns FIRST:LAST",
                      layout.describe(0)));
    }
    return columns;
  }
  std::erase_if(columns, [&](std::size_t column) {
    return !mayBeSample(layout, column) || std::ranges::binary_search(family, column);
  });
  if (!columns.empty()) {
    warnings.push_back(
        fmt::format("the row is read without column {}, named unlike the others; -row_columns "
                    "FIRST:LAST chooses",
                    layout.list(columns)));
  }
  return family;
}

// Names such as 12:00 have colons too, so the middle one parts them.
Columns columnsBetween(const std::string& range, const Layout& layout) {
  constexpr std::string_view option = "-row_columns";
  const auto colons = std::ranges::count(range, ':');
  if (colons % 2 == 0)
    throw InputError(fmt::format("{} takes FIRST:LAST, not {}", option, inQuotes(range)));
  std::size_t middle = range.find(':');
  for (std::ptrdiff_t passed = 0; passed < colons / 2; ++passed)
    middle = range.find(':', middle + 1);
  const std::size_t first = layout.find(range.substr(0, middle), option);
  const std::size_t last = layout.find(range.substr(middle + 1), option);
  if (last < first) {
    throw InputError(fmt::format("column {} lies before column {}; turn {} round",
                                 layout.describe(last), layout.describe(first), option));
  }
  return columnsFrom(first, last + 1);
}

}  // namespace cosplit::table
