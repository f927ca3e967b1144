#include "io/table/numeric_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

using Numbers = std::vector<double>;

Numbers numbersOf(const Row& row, std::span<const std::size_t> columns) {
  Numbers numbers;
  for (const std::size_t column : columns) {
    std::optional<double> number = readNumber(row.cell(column), '.');
    if (!number) number = readNumber(row.cell(column), ',');
    if (number) numbers.push_back(*number);
  }
  return numbers;
}

bool isOrdered(const Numbers& numbers) {
  return std::ranges::adjacent_find(numbers, std::greater_equal()) == numbers.end() ||
         std::ranges::adjacent_find(numbers, std::less_equal()) == numbers.end();
}

bool isWhole(double number) {
  return number == std::round(number);
}

bool areYears(const Numbers& numbers) {
  return !numbers.empty() && isOrdered(numbers) && std::ranges::all_of(numbers, [](double number) {
    return number >= 1700 && number <= 2100 && isWhole(number);
  });
}

// Short runs of small numbers are so by chance.
bool areSteps(const Numbers& numbers) {
  if (numbers.size() < 3 || !isOrdered(numbers)) return false;
  if (numbers.size() == 3 && std::ranges::min(numbers) < 100) return false;
  const double step = numbers[1] - numbers[0];
  return std::ranges::adjacent_find(numbers, [&](double a, double b) {
           return std::abs(b - a - step) > 0.01 * std::abs(step);
         }) == numbers.end();
}

bool isLongRun(const Numbers& numbers) {
  return numbers.size() >= 7 && isOrdered(numbers);
}

std::string withoutDigits(std::string_view label) {
  std::string rest(label);
  std::erase_if(rest, [](char c) { return c >= '0' && c <= '9'; });
  return rest;
}

}  // namespace

bool namesLabels(std::string_view cell) {
  constexpr std::array words{"name",       "id",       "label",      "sample",   "region",
                             "country",    "state",    "city",       "site",     "station",
                             "series",     "variable", "year",       "years",    "date",
                             "wavelength", "lambda",   "wavenumber", "nm",       "indicator",
                             "item",       "category", "subject",    "geo",      "index",
                             "code",       "channel",  "sensor",     "spectrum", "month"};
  std::string text = lowered(cell);
  if (withoutDigits(text) != text) return false;
  std::ranges::replace_if(
      text, [](char c) { return c < 'a' || c > 'z'; }, ' ');
  return std::ranges::any_of(
      split(text, ' '), [&](std::string_view word) { return std::ranges::count(words, word) > 0; });
}

bool isNumericHeader(std::span<const Row* const> rows, std::span<const std::size_t> columns,
                     bool underNames) {
  if (rows.size() < 2) return false;
  const std::string_view label = rows[0]->cell(0);
  const std::string_view next = rows[1]->cell(0);
  const Numbers own = numbersOf(*rows[0], columns);
  if (own.empty() || !isOrdered(own) || startsLikeNumber(label) || next.empty() ||
      withoutDigits(label) == withoutDigits(next))
    return false;

  std::vector<Numbers> below;
  Numbers all;
  for (const Row* row : rows.subspan(1)) {
    below.push_back(numbersOf(*row, columns));
    all.insert(all.end(), below.back().begin(), below.back().end());
  }
  if (all.empty()) return false;
  const auto isAlone = [&](bool (*fits)(const Numbers&)) {
    return fits(own) && 2 * std::ranges::count_if(below, fits) < std::ssize(below);
  };
  const bool patterned = isAlone(areYears) || isAlone(areSteps) || isAlone(isLongRun);
  const auto [least, most] = std::ranges::minmax(own);
  const bool apart =
      least >= 100 && std::ranges::none_of(all, [low = least, high = most](double number) {
        return number > low / 2 && number < 2 * high;
      });
  const bool named = namesLabels(label) && !namesLabels(next);
  if (underNames) return own.size() > 1 && patterned && (named || apart);
  if (own.size() > 1) return named || patterned || apart;
  if (!areYears(own)) return least >= 100 && named;
  if (named || label.empty() || apart || !std::ranges::all_of(all, isWhole)) return true;
  if (!patterned) return false;
  throw InputError(fmt::format(
      "{:g} on line {} may be a year that names its column, or a sample; add -header true or "
      "-header false",
      own[0], rows[0]->line));
}

}  // namespace cosplit::table
