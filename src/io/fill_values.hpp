// Numbers that stand for missing samples, in files that do not say so.
#pragma once

#include "io/formats/source.hpp"
#include "io/value_range.hpp"

namespace cosplit {

/// Puts NaN for each of the `marks`, which may be given to single precision.
void blankOut(std::span<double> values, std::span<const double> marks);

/// A source that applies `blankOut` to all that is read from `source`.
std::unique_ptr<ArraySource> blankedOut(std::unique_ptr<ArraySource> source,
                                        std::vector<double> marks);

struct SuspectedFill {
  /// As a user would type it.
  std::string value;
  /// How often it occurs, where first, and why it is suspect.
  std::string finding;
};

/// A usual fill value far from all others, or the one that the file leaves in `doubt`. Collective.
std::optional<SuspectedFill> suspectFill(const Array& array, const ValueRange& range, double doubt);

}  // namespace cosplit
