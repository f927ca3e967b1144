// Allan's variance: means of ever more samples differ ever less, until they span the signal's
// features.
#pragma once

#include <vector>

#include "problems/models/regularised.hpp"

namespace cosplit {

/// Evenly spread pieces of a signal, one after the other, as means of neighbouring samples.
struct Binned {
  /// At full resolution: up to `pieces` of that length. Collective, and the same on all ranks.
  static Binned of(const Regularised& problem, std::int64_t length, std::size_t pieces);

  [[nodiscard]] Binned halved() const;
  /// Of the first or the second differences within the pieces; NaN if there are too few.
  [[nodiscard]] double allanVariance(int order) const;

  std::vector<double> values;
  /// The mean ones. Empty if the problem has neither weights nor gaps.
  std::vector<double> weights;
  std::size_t pieceLength = 0;
};

/// Whether lines describe the signal far better than levels do. Collective.
bool isSmoothSignal(const Regularised& problem);

}  // namespace cosplit
