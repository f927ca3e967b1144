#include "io/table/series_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/naming.hpp"
#include "io/table/numeric_header.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

using namespace std::string_view_literals;
using Columns = std::vector<std::size_t>;

constexpr char calendarMark = '@';

Columns columnsFrom(std::size_t first, std::size_t end, std::size_t step = 1) {
  Columns columns;
  for (std::size_t column = first; column < end; column += step) columns.push_back(column);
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
    if (word == "st" || word == "nd" || word == "rd") word = "th";
    pattern += isMonthOrDay(word) ? std::string(1, calendarMark) : word;
    word.clear();
    if ("0123456789.,+-"sv.find(c) == std::string_view::npos) pattern += c;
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
  while (first < end && (isText(first) || (first == 0 && namesLabels(layout.nameOf(0))))) ++first;
  Columns columns = columnsFrom(first, end);
  std::erase_if(columns, [&](std::size_t column) { return isSummaryLabel(layout.nameOf(column)); });
  return columns;
}

bool mayBeSample(const Layout& layout, std::size_t column) {
  return layout.isNumeric(column) && !namesLabels(layout.nameOf(column));
}

std::ptrdiff_t samplesIn(const Columns& columns, const Layout& layout) {
  return std::ranges::count_if(columns, [&](std::size_t one) { return mayBeSample(layout, one); });
}

// The most columns that are named alike, and of as many the first. None unless there are two.
Columns largestFamily(const Columns& columns, const Layout& layout) {
  std::map<std::string, Columns> families;
  for (const std::size_t column : columns) {
    if (const auto pattern = patternOf(layout.nameOf(column))) families[*pattern].push_back(column);
  }
  const auto largest = std::ranges::max_element(families, {}, [&](const auto& family) {
    return std::pair(samplesIn(family.second, layout), SIZE_MAX - family.second.front());
  });
  return largest != families.end() && largest->second.size() > 1 ? largest->second : Columns();
}

bool mayBeWholeSeries(const Columns& family, const Columns& columns, const Layout& layout) {
  const std::string name = layout.nameOf(family.front());
  // Other languages share only some of their months with English.
  const auto mayBeMonth = [&](std::size_t column) {
    return column > family.front() && column < family.back() && !patternOf(layout.nameOf(column));
  };
  if (patternOf(name).value_or("").find(calendarMark) != std::string::npos &&
      std::ranges::any_of(columns, mayBeMonth))
    return false;
  return startsLikeNumber(name) || 2 * samplesIn(family, layout) >= samplesIn(columns, layout);
}

}  // namespace

bool areNamedAlike(const Layout& layout, std::size_t one, std::size_t other) {
  const std::optional<std::string> pattern = patternOf(layout.nameOf(one));
  return pattern && pattern == patternOf(layout.nameOf(other));
}

Columns columnsOfSeries(const Row& row, std::optional<std::size_t> labelColumn,
                        const Layout& layout, Warnings& warnings) {
  Columns columns = spanOf(row, labelColumn, layout);
  const Columns family = largestFamily(columns, layout);
  const auto warn = [&](const std::string& guess) {
    warnings.add(guess + "; -row_columns FIRST:LAST chooses");
  };
  Columns others;
  if (!family.empty() && mayBeWholeSeries(family, columns, layout)) {
    std::ranges::copy_if(columns, std::back_inserter(others), [&](std::size_t column) {
      return mayBeSample(layout, column) && !std::ranges::binary_search(family, column);
    });
    columns = family;
  } else {
    const auto first = std::ranges::find_if_not(columns, [&](std::size_t column) {
      return layout.isFilled(column) && namesLabels(layout.nameOf(column));
    });
    others.assign(columns.begin(), first);
    columns.erase(columns.begin(), first);
    const bool mayBeKey =
        !columns.empty() && columns.front() == 0 && !labelColumn && layout.hasNames();
    if (mayBeKey || !family.empty())
      warn(fmt::format("the row is read with every column of {}", layout.list(columns)));
  }
  if (!others.empty()) warn(fmt::format("the row is read without column {}", layout.list(others)));
  return columns;
}

// Names such as 12:00 have colons too, so the middle one parts them.
Columns columnsBetween(const std::string& range, const Layout& layout) {
  constexpr std::string_view option = "-row_columns";
  std::vector<std::string_view> parts = split(range, ':');
  std::optional<std::size_t> skipped = 0;
  if (parts.size() % 2 == 1) {
    skipped = placeIn(parts.back(), layout.width());
    parts.pop_back();
  }
  if (parts.empty() || !skipped) {
    throw InputError(
        fmt::format("{} takes FIRST:LAST or FIRST:LAST:STEP, not {}", option, inQuotes(range)));
  }
  const auto columnOf = [&](std::span<const std::string_view> half) {
    return layout.find(fmt::format("{}", fmt::join(half, ":")), "that end of -row_columns");
  };
  const std::size_t first = columnOf(std::span(parts).first(parts.size() / 2));
  const std::size_t last = columnOf(std::span(parts).last(parts.size() / 2));
  if (last < first) {
    throw InputError(fmt::format("column {} lies before column {}; turn {} round",
                                 layout.describe(last), layout.describe(first), option));
  }
  return columnsFrom(first, last + 1, *skipped + 1);
}

}  // namespace cosplit::table
