#include "io/fill_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr double largestFloat = std::numeric_limits<float>::max();

double inSinglePrecision(double value) {
  return std::abs(value) <= largestFloat ? static_cast<float>(value) : value;
}

bool isNear(double value, double other, double share) {
  return std::abs(value - other) <= share * std::abs(other);
}

// As typed, as a float, and in full where it is the usual short form of one of the long ones.
std::vector<double> spellingsOf(std::span<const double> marks) {
  constexpr double fillOfNetcdf = 9.9692099683868690e36;
  std::vector<double> all;
  for (const double mark : marks) {
    all.push_back(mark);
    if (std::abs(mark) < 1e7 || std::abs(mark) > 1e19) all.push_back(inSinglePrecision(mark));
    for (const double full : {fillOfNetcdf, largestFloat, std::numeric_limits<double>::max()}) {
      if (isNear(std::abs(mark), full, 2e-3)) all.push_back(std::copysign(full, mark));
    }
  }
  return all;
}

std::string asTyped(double value) {
  const bool isFloat =
      inSinglePrecision(value) == value && (std::abs(value) < 1e7 || std::abs(value) > 1e19);
  return fmt::format("{}", isFloat && std::abs(value) <= largestFloat
                               ? asMeant(static_cast<float>(value))
                               : value);
}

// Nines or eights, the ends of integer types, and that of well logs.
bool isUsualFill(double value) {
  constexpr std::array others{999.25,  32766.0,      32767.0,      32768.0,
                              65535.0, 2147483647.0, 2147483648.0, 4294967295.0};
  const double size = std::abs(value);
  if (size >= 1e18 || std::ranges::count(others, size) > 0 || value == -99) return true;
  std::string digits = asTyped(size);
  std::erase(digits, '.');
  return size >= 99 && digits.size() >= 3 &&
         (digits.find_first_not_of('9') == std::string::npos || digits == "8888" ||
          digits == "7777");
}

class BlankedOut final : public ArraySource {
 public:
  BlankedOut(std::unique_ptr<ArraySource> source, std::vector<double> marks)
      : source_(std::move(source)), marks_(std::move(marks)) {
    static_cast<ArrayFacts&>(*this) = *source_;
  }

  void read(std::int64_t first, std::span<double> values) override {
    source_->read(first, values);
    blankOut(values, marks_);
  }

 private:
  std::unique_ptr<ArraySource> source_;
  std::vector<double> marks_;
};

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
  return std::make_unique<BlankedOut>(std::move(source), std::move(marks));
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
    if (std::abs(fill) >= 1e18) return std::abs(fill) > 1e6 * std::max(-rest.least, rest.most);
    // An image of two levels often has the largest of its type.
    return gap > spread && (spread > 0 || fill < 0);
  };
  constexpr const char* reason = "looks like a fill value, far from all others";
  if (spread < 0) return std::nullopt;
  if (low && isFar(range.least, rest.least - range.least))
    return findingOf(array, range.least, reason);
  if (high && isFar(range.most, range.most - rest.most))
    return findingOf(array, range.most, reason);
  return std::nullopt;
}

}  // namespace cosplit
