// What values an array holds, and whether they can be solved for. Calls are collective.
#pragma once

#include <cmath>
#include <functional>

#include "cosplit/shape.hpp"

namespace cosplit {

enum class Missing : std::uint8_t {
  refuse,            ///< as for any array
  refuseWithAdvice,  ///< and mention -missing mask
  allow
};

struct ValueRange {
  double least = INFINITY;
  double most = -HUGE_VAL;
  std::int64_t missing = 0;

  static ValueRange of(Vec values);
  void add(const ValueRange& more);
};

/// Of such a value, for a message. There must be one.
std::string firstPlaceOf(const Array& array, const std::function<bool(double)>& isIt);

/// Throws InputError, under `name`, for infinite values and for missing ones. `lines` are those of
/// a table on which they are missing.
void refuseBadValues(const Array& array, const ValueRange& found, Missing missing,
                     const std::string& name, const std::vector<std::int64_t>& lines);

}  // namespace cosplit
