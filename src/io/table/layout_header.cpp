// The part of Layout that finds the rows of names and units.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/layout.hpp"
#include "io/table/numeric_header.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

constexpr std::size_t mostHeaderRows = 3;

bool isName(std::string_view cell) {
  return !isMissing(cell) && !resemblesNumber(cell);
}

}  // namespace

void Layout::findHeader(const std::vector<Row>& rows, std::size_t first) {
  for (std::size_t above = first; above-- > 0 && names_.size() < mostHeaderRows;) {
    const Row& row = rows[above];
    if (row.blank()) continue;
    std::vector<std::string> names(row.cells.begin(), row.cells.end());
    if (width() == 1 && names.size() > 1) names = {fmt::format("{}", fmt::join(names, " "))};
    // R writes no name above the names of rows.
    if (names_.empty() && row.quoted && rows[first].quoted && names.size() + 1 == width() &&
        numeric_.back() && isNumber(names.front()) == isNumber(names.back()))
      names.emplace(names.begin());
    const std::vector<std::size_t> columns = numericColumns();
    const std::size_t filled = row.filledWidth() + (names.size() > row.cells.size() ? 1 : 0);
    const bool namesColumns = filled > columns.back() && filled <= width();
    if (!namesColumns && row.comment) continue;
    if (!namesColumns) break;
    if (names.size() < width() && !rows[first].cells.back().empty()) break;
    names.resize(width());
    if (!row.comment) namesLine_ = row.line;
    if (!row.comment || names_.empty()) names_.insert(names_.begin(), std::move(names));
    if (width() == 1) break;
  }
}

// Whether a header row gives each numeric column its own name, as a title does not.
bool Layout::namesEachColumn() const {
  const std::vector<std::size_t> columns = numericColumns();
  return namesLine_ != 0 && std::ranges::any_of(names_, [&](const auto& names) {
           std::set<std::string_view> distinct{""};
           for (const std::size_t column : columns) distinct.insert(names[column]);
           return distinct.size() > columns.size();
         });
}

// "Under 5" above the labels "5-9" and "10-14" passes for a header.
void Layout::doubtNamesThatAreNumbers() {
  if (namesLine_ == 0 || !firstCellIsDigits_) return;
  const std::vector<std::string>& nearest = names_.back();
  std::vector<std::size_t> columns = numericColumns();
  std::erase(columns, 0);
  const auto isNumberAt = [&](std::size_t column) { return isNumber(nearest[column]); };
  const bool mayBeLabel = !nearest[0].empty() && !namesLabels(nearest[0]) &&
                          (names_.size() > 1 || (!numeric_[0] && hasDigit(nearest[0])));
  if (mayBeLabel && !columns.empty() && std::ranges::all_of(columns, isNumberAt))
    warnings_.add(doubtAboutLabel(nearest[0]));
}

// Of what looked like data: a row of names that are numbers, and one of units that are dashes.
std::span<const Row*> Layout::withoutHeaders(std::span<const Row*> rows) {
  if (header_ == false && namesEachColumn()) {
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
    if (width() == 1 || rows.front()->cell(0).empty()) {
      warnings_.add(fmt::format(
          "the dash on line {} is taken for a unit; if it is a missing sample, write NA",
          rows.front()->line));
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
    if (!filled_[column] || (numeric_[column] && !isName(label))) continue;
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
  const std::optional<std::size_t> labels = columnOfLabels(rows);
  std::vector<std::size_t> columns = numericColumns();
  if (labels) std::erase(columns, *labels);
  const auto isNumberAt = [&](std::size_t column) { return isNumber(rows.front()->cell(column)); };
  Likelihood likelihood = labels || header_ || std::ranges::none_of(columns, isNumberAt)
                              ? likelihoodOfHeader(rows, labels.value_or(0), columns)
                              : no;
  if (namesEachColumn()) {
    if (likelihood < (labels ? surely : probably)) return false;
    likelihood = perhaps;
  }
  if (header_) return likelihood >= perhaps;
  if (likelihood == probably) {
    warnings_.add(fmt::format("line {} is taken for a header; if it is data, add -header false",
                              rows.front()->line));
  } else if (likelihood == perhaps) {
    warnings_.add(fmt::format("line {} is taken for data; if it is a header, add -header true",
                              rows.front()->line));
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
  return width() > 1 && row.cell(0).empty() &&
         std::all_of(row.cells.begin() + 1, row.cells.end(), isName);
}

}  // namespace cosplit::table
