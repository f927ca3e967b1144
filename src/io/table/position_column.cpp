#include "io/table/position_column.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

Positions readNumbers(std::span<const PlacedCell> cells, char decimal) {
  Positions positions;
  for (const PlacedCell& cell : cells) {
    const std::optional<double> value = readNumber(cell.text, decimal);
    if (!value || !std::isfinite(*value)) {
      throw InputError(
          fmt::format("the position {} on line {} is no number like the others; correct it",
                      inQuotes(cell.text), cell.line));
    }
    positions.values.push_back(*value);
  }
  return positions;
}

}  // namespace

Positions readPositions(std::span<const PlacedCell> cells, const Options& options, char decimal) {
  if (cells.empty()) throw InputError("it holds no positions");
  const std::optional<std::string>& order = options.dateOrder;
  if (!order && isNumber(cells.front().text) && couldBeDates(cells)) {
    throw InputError(fmt::format(
        "{} on line {} may be a date or a number; add -date_order ymd or -date_order none",
        inQuotes(cells.front().text), cells.front().line));
  }
  const bool numbers = order ? *order == "none" : isNumber(cells.front().text);
  Positions positions = numbers ? readNumbers(cells, decimal) : parseTimestamps(cells, order);
  const std::vector<double>& x = positions.values;
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (x[1] > x[0] ? x[i] > x[i - 1] : x[i] < x[i - 1]) continue;
    throw InputError(fmt::format(
        "the positions must rise throughout or fall throughout, but {} on line {} follows {}; sort "
        "the rows, and merge those that share a position; a date and its time need one column",
        inQuotes(cells[i].text), cells[i].line, inQuotes(cells[i - 1].text)));
  }
  return positions;
}

}  // namespace cosplit::table
