#pragma once

#include <limits>

#include "cosplit/shape.hpp"

namespace cosplit {

/// Whether any value is NaN.
bool hasGaps(Vec data);

/// Replaces the NaNs of a signal by straight lines over the `positions`, which may be null, and
/// those at its ends by the nearest value.
void bridgeGaps(Vec signal, Vec positions = nullptr);

/// Data with NaNs, taken apart.
struct Gaps {
  /// What bridges a gap is clamped to ±`limit`.
  explicit Gaps(const Array& data, double limit = std::numeric_limits<double>::infinity());

  /// Puts the weights into the mask, in place of its ones.
  void weigh(Vec weights);

  /// 1 where there is a value, else 0.
  Vector mask;
  /// With 0 in the gaps.
  Vector zeroed;
  /// With straight lines across the gaps, in the order of storage, each channel on its own.
  Vector bridged;
};

}  // namespace cosplit
