#include "io/table/layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/dialect.hpp"
#include "io/table/encoding.hpp"
#include "io/table/naming.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

constexpr std::size_t mostListed = 20;

}  // namespace

Layout::Layout(std::string_view text, char delimiter, std::optional<bool> header)
    : header_(header) {
  const std::vector<Row> rows = sampleRows(text, delimiter);
  numeric_.resize(commonWidth(rows));
  classifyColumns(rows);
  auto first = std::ranges::find_if(rows, [&](const Row& row) { return startsData(row); });
  if (first == rows.end()) throw InputError("it holds no column of numbers");
  // Rows with only missing values may lead the data.
  for (auto above = first; above != rows.begin();) {
    --above;
    if (above->comment || above->cells.empty() || (width() > 1 && above->blank())) continue;
    if (above->cells.size() != width() ||
        !(isData(*above) || (above + 1 == first && isRemarkedData(*above))) ||
        isIndexHeader(*above) || namesAllButIndex(*above))
      break;
    first = above;
  }
  findHeader(rows, static_cast<std::size_t>(first - rows.begin()));
  doubtNamesThatAreNumbers();
  std::vector<const Row*> data;
  for (const Row& row : std::span(first, rows.end())) {
    if (&row == &*first || isData(row) ||
        (data.size() == 1 && !row.comment && isRemarkedData(row)) ||
        (width() == 1 && !row.comment && row.blank()))
      data.push_back(&row);
  }
  const std::span samples = withoutHeaders(data);
  firstLine_ = samples.front()->line;
  dataRows_ = static_cast<std::size_t>(
      std::ranges::count_if(samples, [](const Row* row) { return !row->blank(); }));
  findKey(rows);
  doubtComments(rows);
}

void Layout::doubtComments(const std::vector<Row>& rows) {
  const auto looksLikeData = [&](const Row& row) {
    return row.comment && width() > 1 && row.cells.size() == width() && isNumber(row.cells[0]);
  };
  if (static_cast<std::size_t>(std::ranges::count_if(rows, looksLikeData)) > dataRows_) {
    warnings_.add(
        "most of its rows begin as comments do, and are skipped; if they are data, put their "
        "labels in quotes");
  }
  const auto isNumbered = [&](const Row& row) {
    return !row.quoted && row.cell(0).starts_with('#') && !isMissing(row.cell(0)) && isData(row);
  };
  const auto numbered = static_cast<std::size_t>(std::ranges::count_if(rows, isNumbered));
  if (numbered == 0) return;
  if (numbered < dataRows_) {
    warnings_.add(fmt::format("line {} is taken for data; if it is a comment, put a space after #",
                              std::ranges::find_if(rows, isNumbered)->line));
  }
  for (const Row& row : rows) {
    if (!row.comment || row.line < firstLine_ || row.cells.size() != width() ||
        !startsLikeNumber(row.cells[0]))
      continue;
    warnings_.add(fmt::format(
        "line {} is taken for a comment; if it is data, put its label in quotes", row.line));
    return;
  }
}

void Layout::findKey(const std::vector<Row>& rows) {
  std::vector<double> firstCells;
  for (const Row& row : rows) {
    if (row.line >= firstLine_ && isData(row))
      firstCells.push_back(readNumber(row.cell(0), '.').value_or(NAN));
  }
  const auto holdsBetweenRows = [&](auto relation) {
    return width() > 1 &&
           std::ranges::adjacent_find(firstCells, std::not_fn(relation)) == firstCells.end();
  };
  hasKey_ = holdsBetweenRows(std::less()) || numericColumns().size() < width();
  hasUnnamedIndex_ = holdsBetweenRows([](double a, double b) { return b == a + 1; }) &&
                     !names_.empty() && nameOf(0).empty() && numericColumns().size() > 1;
}

void Layout::classifyColumns(const std::vector<Row>& rows) {
  std::vector<std::ptrdiff_t> numbers(width());
  std::vector<std::ptrdiff_t> texts(width());
  std::vector<std::vector<std::string_view>> wrapped(width());
  std::ptrdiff_t digitsFirst = 0;
  std::ptrdiff_t textsFirst = 0;
  for (const Row& row : rows) {
    if (row.comment || row.cells.size() != width() || isSummaryLabel(row.cell(0)) ||
        std::ranges::none_of(row.cells, isNumber)) {
      continue;
    }
    for (std::size_t column = 0; column < width(); ++column) {
      const std::string_view cell = row.cells[column];
      if (!isMissing(cell)) ++(isMarkedNumber(cell) ? numbers : texts)[column];
      if (!isNumber(cell) && isWrappedNumber(cell)) wrapped[column].push_back(cell);
      hasFractions_ = hasFractions_ || (cell.find_first_of(".,") != cell.npos && isNumber(cell));
    }
    if (!isMissing(row.cells[0])) ++(startsLikeNumber(row.cells[0]) ? digitsFirst : textsFirst);
  }
  for (std::size_t column = 0; column < width(); ++column) {
    numeric_[column] = numbers[column] > 0 && numbers[column] >= texts[column];
    const bool mostlyWrapped = !numeric_[column] && 2 * std::ssize(wrapped[column]) > texts[column];
    wrappedNumbers_.emplace_back(mostlyWrapped ? wrapped[column].front() : "");
    hasNumber_.push_back(numbers[column] > 0);
    filled_.push_back(numbers[column] + texts[column] > 0);
  }
  firstCellIsDigits_ = digitsFirst > 0 && digitsFirst >= textsFirst;
}

bool Layout::startsData(const Row& row) const {
  if (row.filledWidth() > width() && width() > 1) return false;
  if (row.cells.size() < width() || !isData(row) || isIndexHeader(row)) return false;
  for (std::size_t column = 0; column < width(); ++column) {
    if (numeric_[column] && resemblesNumber(row.cells[column])) return true;
  }
  return false;
}

bool Layout::isData(const Row& row) const {
  if (row.comment || row.cells.empty() || (width() > 1 && row.blank())) return false;
  const std::string_view label = row.cell(0);
  if (isSummaryLabel(label)) return false;
  const bool textLabel = !startsLikeNumber(label) && !isMissing(label) && !isNumber(label) &&
                         !hasControlCharacters(label);
  if (firstCellIsDigits_ && textLabel) return false;
  bool allMissing = true;
  bool anyMarked = false;
  for (std::size_t column = 0; column < width(); ++column) {
    if (!numeric_[column]) continue;
    if (resemblesNumber(row.cell(column))) return true;
    allMissing = allMissing && isMissing(row.cell(column));
    anyMarked = anyMarked || !row.cell(column).empty();
  }
  if (width() == 1) return allMissing;
  if (firstCellIsDigits_)
    return row.cells.size() == width() || label.find(' ') == std::string::npos;
  // A label without a value is a sample, but a phrase is a note unless its value is marked missing.
  return allMissing && row.cells.size() == width() &&
         label.find_first_of(anyMarked ? ":" : " :") == std::string::npos;
}

bool Layout::isRemarkedData(const Row& row) const {
  return row.cells.size() == width() &&
         std::ranges::any_of(numericColumns(), [&](std::size_t column) {
           return isRemarkedNumber(row.cells[column]);
         });
}

bool Layout::isLoneRow() const {
  return dataRows_ == 1 && names_.empty() && numericColumns().size() > 1;
}

std::vector<std::size_t> Layout::numericColumns() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = hasUnnamedIndex_ ? 1 : 0; column < width(); ++column) {
    if (numeric_[column]) columns.push_back(column);
  }
  return columns;
}

std::vector<std::size_t> Layout::itemColumns() const {
  const std::vector<std::size_t> numeric = numericColumns();
  std::vector<std::size_t> columns;
  for (std::size_t column = hasUnnamedIndex_ ? 1 : 0; column < width(); ++column) {
    const bool inner = column > numeric.front() && column < numeric.back();
    if (numeric_[column] || (column > 0 && hasNumber_[column]) ||
        (!filled_[column] && (inner || !nameOf(column).empty())))
      columns.push_back(column);
  }
  return columns;
}

std::vector<std::size_t> Layout::leftOut(const std::vector<std::size_t>& read,
                                         const Options& options) const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < width(); ++column) {
    if (!std::ranges::binary_search(read, column) && (filled_[column] || !nameOf(column).empty()))
      columns.push_back(column);
  }
  for (const std::string& taken : options.takenColumns)
    std::erase(columns, find(taken, "its option"));
  return columns;
}

std::string Layout::nameOf(std::size_t column) const {
  for (const auto& names : names_) {
    if (column < names.size() && !names[column].empty()) return names[column];
  }
  return "";
}

std::string Layout::describe(std::size_t column) const {
  const std::string name = nameOf(column);
  return std::to_string(column + 1) + (name.empty() ? "" : " " + inQuotes(name));
}

std::string Layout::list(const std::vector<std::size_t>& columns) const {
  std::vector<std::string> items;
  for (const std::size_t column : std::span(columns).first(std::min(columns.size(), mostListed)))
    items.push_back(describe(column));
  if (columns.size() > mostListed) items.emplace_back("...");
  return fmt::format("{}", fmt::join(items, ", "));
}

std::size_t Layout::find(const std::string& given, std::string_view option) const {
  const std::string wanted = nameIn(given);
  if (const std::optional<std::size_t> place = placeIn(given, width())) {
    const bool isAlsoName =
        namesAreNumbers_ && names_[0][*place] != given && std::ranges::count(names_[0], given) > 0;
    if (!isAlsoName) return *place;
    throw InputError(eitherNameOrNumber(given, option, "name", "column") +
                     (header_ ? "" : ", or -header false if that row is data"));
  }
  std::vector<std::size_t> exact;
  std::vector<std::size_t> similar;
  for (std::size_t column = 0; column < width(); ++column) {
    const auto named = [&](const auto& matches) {
      return std::ranges::any_of(names_, [&](const auto& names) { return matches(names[column]); });
    };
    if (named([&](const std::string& name) { return name == wanted; })) exact.push_back(column);
    if (named([&](const std::string& name) { return comparable(name) == comparable(wanted); })) {
      similar.push_back(column);
    }
  }
  if (exact.size() == 1) return exact[0];
  if (similar.size() == 1) return similar[0];
  if (similar.empty()) {
    std::vector<std::size_t> others;
    for (std::size_t column = 0; column < width(); ++column) {
      if (!numeric_[column]) others.push_back(column);
    }
    throw InputError(fmt::format("it has no column {}; its numeric columns are {}{}",
                                 inQuotes(wanted), list(numericColumns()),
                                 others.empty() ? "" : ", and its others " + list(others)));
  }
  throw InputError(fmt::format("{} names the columns {}; give {} a number", inQuotes(wanted),
                               list(similar), option));
}

std::vector<std::size_t> Layout::choose(const Options& options) const {
  std::vector<std::size_t> columns = numericColumns();
  if (options.column) {
    const std::size_t column = find(*options.column, options.columnOption);
    if (numeric_[column] || options.positions) return {column};
    throw InputError(fmt::format("column {} holds no numbers; the numeric columns are {}",
                                 describe(column), list(columns)));
  }
  if (options.items) columns = itemColumns();
  for (const std::string& taken : options.takenColumns)
    std::erase(columns, find(taken, "its option"));
  if (columns.empty()) throw InputError("it has no further column of numbers for the data");
  if (options.items) return columns;
  if (options.whole) {
    // A gap would be a column of pixels that is missing, not one to leave out.
    const std::size_t first = columns.front();
    columns.resize(columns.back() - first + 1);
    std::iota(columns.begin(), columns.end(), first);
    for (const std::string& taken : options.takenColumns)
      std::erase(columns, find(taken, "its option"));
  }
  if (columns.size() == 1 || options.whole || isLoneRow()) return columns;
  throw InputError(
      fmt::format("it has {} numeric columns: {}; choose one with {}{}, or read them all with "
                  "-as_image or -axes xn",
                  columns.size(), list(columns), options.columnOption,
                  options.columnOption == "-column" ? " or a row with -row" : ""));
}

}  // namespace cosplit::table
