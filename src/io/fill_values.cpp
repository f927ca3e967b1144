#include "io/fill_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cfloat>

#include "io/formats/numbers.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// A value of this size or more is suspect if it dwarfs the others, whatever its digits.
constexpr double huge = 9e14;

bool isNear(double value, double other, double share) {
  return std::abs(value - other) <= share * std::abs(other);
}

// Each mark as typed and as a float, and in full if it abbreviates a usual fill such as 9.97e36.
std::vector<double> spellingsOf(std::span<const double> marks) {
  constexpr std::array<double, 5> longOnes{9.9692099683868690e36, 9.96921e36, FLT_MAX, 3.4028235e38,
                                           DBL_MAX};
  std::vector<double> all;
  for (const double mark : marks) {
    all.insert(all.end(), {mark, asFloatOf(sizeof(float), mark)});
    for (const double full : longOnes) {
      if (isNear(std::abs(mark), full, 2e-3)) all.push_back(std::copysign(full, mark));
    }
  }
  return all;
}

// Floats hold whole numbers up to 2²⁴, and 2³¹ is no short form of anything.
std::string asTyped(double value) {
  const double size = std::abs(value);
  const bool isFloat =
      size <= FLT_MAX && static_cast<float>(value) == value && (size < 1e7 || size > 1e10);
  return fmt::format("{}", isFloat ? asMeant(static_cast<float>(value)) : value);
}

// Nines or eights, the ends of integer types, and that of well logs.
bool isUsualFill(double value) {
  constexpr std::array others{999.25,  32766.0,      32767.0,      32768.0,
                              65535.0, 2147483647.0, 2147483648.0, 4294967295.0};
  const double size = std::abs(value);
  if (size >= huge || std::ranges::count(others, size) > 0 || value == -99) return true;
  std::string digits = asTyped(size);
  std::erase(digits, '.');
  return size >= 99 && digits.size() >= 3 &&
         (digits.find_first_not_of('9') == std::string::npos || digits == "8888" ||
          digits == "7777");
}

std::optional<SuspectedFill> findingOf(const Array& array, double fill, const char* reason) {
  const std::int64_t count =
      sumOver(commOf(array.values), std::int64_t{std::ranges::count(Reading(array.values), fill)});
  if (count == 0) return std::nullopt;
  return {{asTyped(fill),
           fmt::format("{} at {}{} {}", asTyped(fill),
                       firstPlaceOf(array, [&](double value) { return value == fill; }),
                       count > 1 ? fmt::format(", and {} more,", count - 1) : "", reason)}};
}

}  // namespace

void blankOut(std::span<double> values, std::span<const double> marks) {
  for (const double mark : spellingsOf(marks)) std::ranges::replace(values, mark, double{NAN});
}

std::unique_ptr<ArraySource> blankedOut(std::unique_ptr<ArraySource> source,
                                        std::vector<double> marks) {
  const ArrayFacts facts = *source;
  auto read = [inner = std::move(source), fills = std::move(marks)](std::int64_t first,
                                                                    std::span<double> values) {
    inner->read(first, values);
    blankOut(values, fills);
  };
  return sourceReadBy(facts, std::move(read));
}

std::optional<SuspectedFill> suspectFill(const Array& array, const ValueRange& range,
                                         double doubt) {
  if (doubt >= range.least && doubt <= range.most) {
    if (auto found = findingOf(array, doubt, "is also what the file has for unwritten values"))
      return found;
  }
  const bool low = range.least < 0 && isUsualFill(range.least);
  const bool high = range.most > 0 && isUsualFill(range.most);
  if (!low && !high) return std::nullopt;
  // A file may have several codes, as -9999 and -9998.
  ValueRange rest;
  for (const double value : Reading(array.values)) {
    if (!(low && isNear(value, range.least, 2e-3)) && !(high && isNear(value, range.most, 2e-3)))
      rest.add({value, value});
  }
  MPI_Comm comm = commOf(array.values);
  rest = {minOver(comm, rest.least), maxOver(comm, rest.most)};
  const double spread = rest.most - rest.least;
  const auto isFar = [&](double fill, double gap) {
    const double size = std::max(-rest.least, rest.most);
    if (std::abs(fill) >= huge) return std::abs(fill) > (size > 0 ? 1e6 * size : 9e19);
    // An image of two levels often has the largest of its type.
    return gap > spread && (spread > 0 || fill < 0);
  };
  constexpr const char* reason = "looks like a fill value, far from all others";
  if (spread < 0) {
    if (!low || range.least != range.most) return std::nullopt;
    return findingOf(array, range.least, "looks like a fill value, and there is no other");
  }
  if (low && isFar(range.least, rest.least - range.least))
    return findingOf(array, range.least, reason);
  if (high && isFar(range.most, range.most - rest.most))
    return findingOf(array, range.most, reason);
  return std::nullopt;
}

}  // namespace cosplit
