#include "io/value_range.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

std::string listLines(std::vector<std::int64_t> lines) {
  constexpr std::size_t mostListed = 10;
  if (lines.size() == 1) return fmt::format("line {}", lines[0]);
  const std::size_t count = lines.size();
  const std::string last = count > mostListed ? fmt::format("{} more", count - mostListed)
                                              : std::to_string(lines.back());
  lines.resize(std::min(count - 1, mostListed));
  return fmt::format("lines {} and {}", fmt::join(lines, ", "), last);
}

}  // namespace

std::string firstPlaceOf(const Array& array, const std::function<bool(double)>& isIt) {
  const Reading values(array.values);
  const auto found = std::ranges::find_if(values, std::cref(isIt));
  const auto own = static_cast<double>(ownedRange(array.values).begin + (found - values.begin()));
  const auto index = static_cast<std::int64_t>(
      minOver(commOf(array.values), found == values.end() ? INFINITY : own));
  const Shape& shape = array.shape;
  if (shape.isSignal()) return fmt::format("index {} (from 0)", index);
  const std::int64_t row = index / shape.rowSize();
  return fmt::format("{}row {}, column {} (from 0)",
                     shape.isVolume() ? fmt::format("slice {}, ", row / shape.rows) : "",
                     row % shape.rows, index % shape.rowSize() / shape.channels);
}

void ValueRange::add(const ValueRange& more) {
  *this = {std::min(least, more.least), std::max(most, more.most), missing + more.missing};
}

ValueRange ValueRange::of(Vec values) {
  // Several at once, in a form that the compiler turns into vectors.
  using Lanes = std::array<double, 8>;
  Lanes least;
  Lanes most;
  Lanes missing{};
  least.fill(INFINITY);
  most.fill(-HUGE_VAL);
  const Reading own(values);
  const std::size_t inLanes = own.size() / least.size() * least.size();
  for (std::size_t i = 0; i < inLanes; i += least.size()) {
#pragma GCC unroll 1
    for (std::size_t k = 0; k < least.size(); ++k) {
      const double value = own[i + k];
      least[k] = value < least[k] ? value : least[k];
      most[k] = value > most[k] ? value : most[k];
      missing[k] += std::isnan(value) ? 1.0 : 0.0;
    }
  }
  ValueRange local;
  for (std::size_t k = 0; k < least.size(); ++k)
    local.add({least[k], most[k], static_cast<std::int64_t>(missing[k])});
  for (const double value : own.subspan(inLanes))
    local.add({value, value, std::isnan(value) ? 1 : 0});
  MPI_Comm comm = commOf(values);
  const double lowest = minOver(comm, local.least);
  const double highest = maxOver(comm, local.most);
  return {lowest, highest, sumOver(comm, local.missing)};
}

void refuseBadValues(const Array& array, const ValueRange& found, Missing missing,
                     const std::string& name, const std::vector<std::int64_t>& lines) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("{}: {}", name, cause));
  };
  if (found.missing == array.shape.size())
    refuse("every value is missing (empty, NaN, a fill value, or outside a valid range)");
  if (std::isinf(found.least) || std::isinf(found.most)) {
    refuse(fmt::format("the value at {} is infinite; correct it",
                       firstPlaceOf(array, [](double v) { return std::isinf(v); })));
  }
  if (found.missing == 0 || missing == Missing::allow) return;
  const bool one = found.missing == 1;
  const std::string where =
      lines.empty() ? fmt::format("{}at {}", one ? "" : "the first ",
                                  firstPlaceOf(array, [](double v) { return std::isnan(v); }))
                    : "on " + listLines(lines);
  refuse(fmt::format(
      "{} {} missing (empty, NA, NaN or a fill value), {}; correct the data{}", found.missing,
      one ? "value is" : "values are", where,
      missing == Missing::refuseWithAdvice ? ", or add -missing mask to fill in gaps" : ""));
}

}  // namespace cosplit
