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
#include "io/table/numeric_header.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

constexpr std::size_t mostHeaderRows = 3;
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
  std::vector<const Row*> data;
  for (const Row& row : std::span(first, rows.end())) {
    if (&row == &*first || isData(row) || (width() == 1 && !row.comment && row.blank()))
      data.push_back(&row);
  }
  const std::span samples = withoutHeaders(data);
  firstLine_ = samples.front()->line;
  dataRows_ = static_cast<std::size_t>(
      std::ranges::count_if(samples, [](const Row* row) { return !row->blank(); }));
  findKey(rows);
  const auto isCommentedOut = [&](const Row& row) {
    return row.comment && width() > 1 && row.cells.size() == width() && isNumber(row.cells[0]);
  };
  if (const auto count = std::ranges::count_if(rows, isCommentedOut);
      static_cast<std::size_t>(count) > dataRows_)
    warning_ =
        "most of its rows begin as comments do, and are skipped; if they are data, put their "
        "labels in quotes";
}

// Of what looked like data: a row of names that are numbers, and one of units that are dashes.
std::span<const Row*> Layout::withoutHeaders(std::span<const Row*> rows) {
  if (header_ == false && namesLine_ != 0) {
    throw InputError(
        fmt::format("line {} is not data, though -header is false; correct it, or begin it with #",
                    namesLine_));
  }
  if (header_ == false) return rows;
  const auto dropFirst = [&] {
    do rows = rows.subspan(1);
    while (!rows.empty() && rows.front()->blank());
    if (rows.empty()) throw InputError("it holds no numbers under its header");
  };
  if (isNames(rows)) {
    if (namesLine_ == 0) names_.clear();
    namesLine_ = rows.front()->line;
    names_.emplace(names_.begin(), rows.front()->cells.begin(), rows.front()->cells.end())
        ->resize(width());
    namesAreNumbers_ = true;
    dropFirst();
  }
  const auto isUnits = [&](const Row* row) { return isDashes(*row); };
  if (!names_.empty() && rows.size() > 1 && isUnits(rows.front()) &&
      std::ranges::count_if(rows, isUnits) == 1) {
    if (width() == 1) {
      warning_ = fmt::format(
          "the dash on line {} is taken for a unit; if it is a missing sample, write NA",
          rows.front()->line);
    }
    dropFirst();
  }
  return rows;
}

// Text further right is often a remark or a class, which the first row lacks or shares with others.
std::optional<std::size_t> Layout::columnOfLabels(std::span<const Row* const> rows) const {
  for (std::size_t column = 0; column < width(); ++column) {
    const std::string_view label = rows.front()->cell(column);
    if (column == 0 && label.empty()) return 0;
    if (numeric_[column] || !filled_[column]) continue;
    const auto repeats = [&](const Row* row) { return row->cell(column) == label; };
    if (startsLikeNumber(label) || (column > 0 && std::ranges::any_of(rows.subspan(1), repeats)))
      break;
    return column;
  }
  return std::nullopt;
}

// What is in doubt gets a warning, not a refusal: cosplit 0.1 read such tables, often rightly.
bool Layout::isNames(std::span<const Row* const> rows) {
  using enum Likelihood;
  if (header_ && namesLine_ == 0) return true;
  std::vector<std::size_t> columns = numericColumns();
  const std::optional<std::size_t> labels = columnOfLabels(rows);
  const std::string_view label = rows.front()->cell(labels.value_or(0));
  if (labels) std::erase(columns, *labels);
  const Likelihood likelihood =
      labels || header_ ? likelihoodOfHeader(rows, labels.value_or(0), columns) : no;
  // Under a title, or the upper one of two rows of names.
  if (namesLine_ != 0)
    return header_ ? likelihood >= probably : likelihood == surely && !label.empty();
  if (likelihood == probably) {
    warning_ = fmt::format("line {} is taken for a header; if it is data, add -header false",
                           rows.front()->line);
  } else if (likelihood == perhaps) {
    warning_ = fmt::format("line {} is taken for data; if it is a header, add -header true",
                           rows.front()->line);
  }
  return likelihood >= probably;
}

bool Layout::isDashes(const Row& row) const {
  const auto isDash = [](std::string_view cell) {
    return cell == "–" || cell == "—" ||
           (!cell.empty() && cell.find_first_not_of('-') == cell.npos);
  };
  const std::string label = lowered(row.cell(0));
  return (label.empty() || isDash(label) || label.starts_with("unit") || label.starts_with('[') ||
          label.starts_with('(')) &&
         std::ranges::any_of(row.cells, isDash) && std::ranges::none_of(row.cells, resemblesNumber);
}

// pandas writes ",0,1" above unnamed columns, or without its index "0,1,2".
bool Layout::isIndexHeader(const Row& row) const {
  if (header_ == false) return false;
  const std::size_t first = row.cell(0).empty() ? 1 : 0;
  for (std::size_t column = first; column < row.cells.size(); ++column) {
    if (row.cells[column] != std::to_string(column - first)) return false;
  }
  return first == 1 ? row.cells.size() > 1 : row.cells.size() > 2 && hasFractions_;
}

// pandas writes ",a,b" above its index and named columns.
bool Layout::namesAllButIndex(const Row& row) const {
  const auto isName = [](std::string_view cell) {
    return !isMissing(cell) && !resemblesNumber(cell);
  };
  return width() > 1 && row.cell(0).empty() &&
         std::all_of(row.cells.begin() + 1, row.cells.end(), isName);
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
      hasFractions_ = hasFractions_ || (cell.find_first_of(".,") != cell.npos && isNumber(cell));
    }
    if (!isMissing(row.cells[0])) ++(startsLikeNumber(row.cells[0]) ? digitsFirst : textsFirst);
  }
  for (std::size_t column = 0; column < width(); ++column) {
    numeric_[column] = numbers[column] > 0 && numbers[column] >= texts[column];
    hasNumber_.push_back(numbers[column] > 0);
    filled_.push_back(numbers[column] + texts[column] > 0);
  }
  firstCellIsDigits_ = digitsFirst > 0 && digitsFirst >= textsFirst;
}

bool Layout::startsData(const Row& row) const {
  if (row.filledWidth() > width() && width() > 1) return false;
  if (row.cells.size() < width() || !isData(row) || isIndexHeader(row)) return false;
  if (firstCellIsDigits_ && !startsLikeNumber(row.cell(0)) && !isMissing(row.cell(0)) &&
      !isNumber(row.cell(0)) && !hasControlCharacters(row.cell(0))) {
    return false;
  }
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
  for (std::size_t column = 0; column < width(); ++column) {
    if (!numeric_[column]) continue;
    if (resemblesNumber(row.cell(column))) return true;
    allMissing = allMissing && isMissing(row.cell(column));
  }
  if (width() == 1) return allMissing;
  if (firstCellIsDigits_)
    return row.cells.size() == width() || label.find(' ') == std::string::npos;
  // A label without a value is a sample, but a phrase is a note.
  return allMissing && row.cells.size() == width() &&
         label.find_first_of(" :") == std::string::npos;
}

bool Layout::isRemarkedData(const Row& row) const {
  return row.cells.size() == width() &&
         std::ranges::any_of(numericColumns(), [&](std::size_t column) {
           return isRemarkedNumber(row.cells[column]);
         });
}

void Layout::findHeader(const std::vector<Row>& rows, std::size_t first) {
  for (std::size_t above = first; above-- > 0 && names_.size() < mostHeaderRows;) {
    const Row& row = rows[above];
    if (row.blank()) continue;
    std::vector<std::string> names(row.cells.begin(), row.cells.end());
    if (width() == 1 && names.size() > 1) names = {fmt::format("{}", fmt::join(names, " "))};
    const std::vector<std::size_t> columns = numericColumns();
    const bool namesColumns = row.filledWidth() > columns.back() && row.filledWidth() <= width();
    if (!namesColumns && row.comment) continue;
    if (!namesColumns) break;
    if (names.size() < width() && !rows[first].cells.back().empty()) break;
    names.resize(width());
    if (!row.comment) namesLine_ = row.line;
    if (!row.comment || names_.empty()) names_.insert(names_.begin(), std::move(names));
    if (width() == 1) break;
  }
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
  for (const std::size_t column : columns) {
    if (items.size() == mostListed) {
      items.emplace_back("...");
      break;
    }
    items.push_back(describe(column));
  }
  return fmt::format("{}", fmt::join(items, ", "));
}

std::size_t Layout::find(const std::string& given, std::string_view option) const {
  const std::string wanted = nameIn(given);
  if (const std::optional<std::size_t> place = placeIn(given, width())) {
    const bool isAlsoName =
        namesAreNumbers_ && names_[0][*place] != given && std::ranges::count(names_[0], given) > 0;
    if (!isAlsoName) return *place;
    throw InputError(fmt::format(
        "{0} is the name of one column and the number of another; give {1} '\"{0}\"' for the name, "
        "or {1} +{0} for the number",
        given, option));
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
    for (std::size_t i = 0; i < columns.size(); ++i) columns[i] = first + i;
  }
  if (columns.size() == 1 || options.whole || isLoneRow()) return columns;
  throw InputError(
      fmt::format("it has {} numeric columns: {}; choose one with {}{}, or read them all with "
                  "-as_image or -axes xn",
                  columns.size(), list(columns), options.columnOption,
                  options.columnOption == "-column" ? " or a row with -row" : ""));
}

}  // namespace cosplit::table
