#include "io/table/numeric_header.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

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
  return !numbers.empty() && std::ranges::all_of(numbers, [](double number) {
    return number >= 1800 && number <= 2100 && isWhole(number);
  });
}

bool areSteps(const Numbers& numbers) {
  if (numbers.size() < 3 || !isOrdered(numbers)) return false;
  const double step = numbers[1] - numbers[0];
  return std::ranges::adjacent_find(numbers, [&](double a, double b) {
           return std::abs(b - a - step) > 0.01 * std::abs(step);
         }) == numbers.end();
}

bool isLongRun(const Numbers& numbers) {
  return numbers.size() >= 7 && isOrdered(numbers);
}

// Whether two labels have digits and differ in nothing else, as "s1" and "s2" do.
bool areNumberedAlike(std::string one, std::string other) {
  return std::erase_if(one, isDigit) > 0 && std::erase_if(other, isDigit) > 0 && !one.empty() &&
         one == other;
}

// How many cells are like 2020Q1 or 400nm, if all others are names.
std::ptrdiff_t codesAmongNames(const Row& row, std::span<const std::size_t> columns) {
  std::ptrdiff_t codes = 0;
  for (const std::size_t column : columns) {
    const std::string_view cell = row.cell(column);
    if (resemblesNumber(cell) && !isMarkedNumber(cell)) {
      ++codes;
    } else if (isMissing(cell) || startsLikeNumber(cell)) {
      return 0;
    }
  }
  return codes;
}

// What sets a row apart from those under it.
struct Signs {
  Signs(const Numbers& own, const std::vector<Numbers>& below) {
    const auto isAlone = [&](bool (*fits)(const Numbers&)) {
      return fits(own) && 2 * std::ranges::count_if(below, fits) < std::ssize(below);
    };
    const double least = std::ranges::min(own);
    const double most = std::ranges::max(own);
    // Short runs of small numbers are even by chance.
    const bool counts =
        own.size() > 1 && own.front() == 1 && own.back() == static_cast<double>(own.size());
    const bool steps = isAlone(areSteps) && (own.size() > 3 || least >= 100 || counts);
    const bool years = isAlone(areYears) && (own.size() > 1 || (least >= 1950 && least <= 2050));
    pattern = steps || years;
    longPattern = isAlone(isLongRun) || (steps && own.size() >= 5) ||
                  (years && own.size() > 1 &&
                   (steps || (most > least && most - least < static_cast<double>(own.size()))));
    const auto isNear = [&](double number) { return number > least / 2 && number < 2 * most; };
    wholeAboveFractions = std::ranges::all_of(own, isWhole) &&
                          std::ranges::none_of(below, [](const Numbers& numbers) {
                            return std::ranges::all_of(numbers, isWhole);
                          });
    apart = least >= 100 && std::ranges::none_of(below, [&](const Numbers& numbers) {
              return std::ranges::any_of(numbers, isNear);
            });
    standsOut = apart || counts || (own.size() > 1 && wholeAboveFractions);
  }

  bool pattern = false;
  bool longPattern = false;
  bool standsOut = false;
  bool apart = false;
  bool wholeAboveFractions = false;
};

}  // namespace

bool namesLabels(std::string_view cell) {
  constexpr std::string_view words =
      " name id label sample region country state city site station series variable product item "
      "category subject indicator geo index code channel sensor spectrum species row no year years "
      "month day date hour time period step wavelength wavenumber lambda nm cm ";
  std::string text = lowered(cell);
  if (hasDigit(text) || text == "no") return false;
  std::ranges::replace_if(
      text, [](char c) { return c > 0 && (c < 'a' || c > 'z'); }, ' ');
  return !trimmed(text).empty() &&
         std::ranges::all_of(split(text, ' '), [&](std::string_view word) {
           return word.empty() ||
                  words.find(" " + std::string(word) + " ") != std::string_view::npos;
         });
}

Likelihood likelihoodOfHeader(std::span<const Row* const> rows, std::size_t labels,
                              std::span<const std::size_t> columns) {
  using enum Likelihood;
  if (rows.size() < 2) return no;
  const std::string_view label = rows[0]->cell(labels);
  const std::string_view next = rows[1]->cell(labels);
  const bool named = !next.empty() && (label.empty() || (namesLabels(label) && !namesLabels(next)));
  const Numbers own = numbersOf(*rows[0], columns);
  if (own.empty()) {
    const std::ptrdiff_t codes = codesAmongNames(*rows[0], columns);
    if (named && codes > 0) return surely;
    return codes > 1 ? probably : no;  // one alone may be a mistyped number
  }
  if (areNumberedAlike(std::string(label), std::string(next))) return no;
  std::vector<Numbers> below;
  for (const Row* row : rows.subspan(1)) below.push_back(numbersOf(*row, columns));
  const Signs signs(own, below);
  if (named && (signs.pattern || signs.longPattern || (areYears(own) && signs.apart)))
    return signs.longPattern || signs.apart ? surely : probably;
  if (named && !label.empty() && isOrdered(own) && signs.standsOut) return probably;
  if (signs.longPattern || (signs.pattern && signs.apart)) return probably;
  const bool likeWavelengths =
      signs.apart && isOrdered(own) && (own.size() > 2 || named || signs.wholeAboveFractions);
  return signs.pattern || likeWavelengths || (named && !label.empty()) ? perhaps : no;
}

}  // namespace cosplit::table
