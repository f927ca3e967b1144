#include "sweep/grid.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// So that 0.1:10:log:3 holds exactly 1, and two grids through one value agree on it.
double toTwelveDigits(long double value) {
  return parseReal(fmt::format("{:.11e}", static_cast<double>(value)), "a grid value");
}

template <class Between>
std::vector<double> spaced(double first, double last, std::size_t count, Between between) {
  std::vector<double> values(count, last);
  values.front() = first;
  for (std::size_t i = 1; i + 1 < count; ++i) {
    values[i] =
        toTwelveDigits(between(static_cast<long double>(i) / static_cast<long double>(count - 1)));
  }
  return values;
}

std::vector<double> parseRange(std::string_view text, std::string_view option, std::size_t room) {
  const std::vector<std::string_view> fields = split(text, ':');
  const std::string spacing = fields.size() == 4 ? lowered(fields[2]) : "";
  if (spacing != "log" && spacing != "lin") {
    throw InputError(
        fmt::format("{} needs a range as first:last:log:count or first:last:lin:count, not {}",
                    option, inQuotes(text)));
  }
  const double first = parseReal(fields[0], option);
  const double last = parseReal(fields[1], option);
  const auto count = static_cast<std::size_t>(
      parseCount(fields[3], fmt::format("the count of {}", option), first == last ? 1 : 2));
  if (count > room) {
    throw InputError(
        fmt::format("{} has more values than the limit of {} grid points", option, maxGridPoints));
  }
  if (spacing == "lin") {
    return spaced(first, last, count, [&](long double t) { return first * (1 - t) + last * t; });
  }
  if (first <= 0 || last <= 0) {
    throw InputError(
        fmt::format("a log range of {} needs both ends above 0, not {}", option, inQuotes(text)));
  }
  return logarithmicAxis(first, last, count);
}

}  // namespace

std::vector<double> logarithmicAxis(double first, double last, std::size_t count) {
  return spaced(first, last, count, [&](long double t) {
    return first * std::pow(static_cast<long double>(last) / first, t);
  });
}

std::vector<double> parseAxis(std::string_view text, std::string_view option) {
  std::vector<double> axis;
  std::set<double> seen;
  for (const std::string_view item : split(text, ',')) {
    const std::size_t room = maxGridPoints - std::min(axis.size(), maxGridPoints);
    for (const double value : item.find(':') != std::string_view::npos
                                  ? parseRange(item, option, room)
                                  : std::vector{parseReal(item, option)}) {
      if (seen.insert(value).second) axis.push_back(value);
    }
  }
  return axis;
}

}  // namespace cosplit
