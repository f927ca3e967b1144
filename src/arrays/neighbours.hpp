// Values beside their neighbours, across the borders of ranks. Calls are collective.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "cosplit/shape.hpp"

namespace cosplit {

/// This rank's entries of a vector, and `margin` more on either side: NaN past its ends.
class Neighbourhood {
 public:
  Neighbourhood(Vec vector, std::int64_t margin);

  [[nodiscard]] std::ptrdiff_t size() const { return std::ssize(own_); }
  double operator[](std::ptrdiff_t i) const {
    if (i >= 0 && i < size()) return own_[static_cast<std::size_t>(i)];
    return margins_[static_cast<std::size_t>(margin_ + (i < 0 ? i : i - size()))];
  }

 private:
  Reading own_;
  std::int64_t margin_;
  std::vector<double> margins_;
};

/// The `own` of the nearest lower rank that has one.
std::optional<double> fromRankBefore(MPI_Comm comm, std::optional<double> own);

struct TypicalStep {
  /// 0 if there are none.
  double size = 0;
  /// Whether most steps are far smaller, as in the tails of a peak.
  bool overTails = false;
};

/// The median distance between neighbours in one channel, in the order of storage, of those that
/// exceed `least`. Where they span decades, the lower half is dropped until the rest has a size.
TypicalStep typicalStep(const Array& data, std::int64_t channel, double least);

/// The distance that a sixteenth of all unequal neighbours stay under, in the channel where that is
/// least; 0 for constant data.
double quietStep(const Array& data);

/// For each channel that is not constant, the mean distance between neighbours, in ascending order.
/// No outlier counts for much more than a hundred typical distances.
std::vector<double> meanStepsOf(const Array& data);

/// To the nearest power of ⁸√2, so that steps which go by it are the same on any rank count.
inline double coarsened(double size) {
  return std::exp2(std::round(8 * std::log2(size)) / 8);
}

}  // namespace cosplit
