#pragma once

#include "cosplit/handle.hpp"

namespace cosplit {

/// A linear map L whose coefficients Lx a prior penalises, with what is known about it.
struct Analysis {
  Matrix matrix;
  /// An upper bound on ‖L‖².
  double normSquared = 0;
  /// Whether LLᵀ = normSquared·I, which gives penalties on Lx a closed-form resolvent.
  bool tight = false;
  double largestWeight = 1;
  /// As in Traits.
  double roundoff = 0;
  /// A factor for each coefficient, or empty for all 1.
  Vector weights{};
  /// Instead of weights: a factor on μ for each coefficient, and the least of them.
  Vector lengths{};
  double shortest = 1;
  /// Optional: added to the coefficients, so that the prior is that of x + anchor. It is L·anchor.
  Vector bias{};
  /// Room for the coefficients, shared by all terms on this map and made on first use.
  Vector coefficients{};
};

/// out = Lx + bias, where `bias` may be null.
inline void analyse(Mat matrix, Vec bias, Vec x, Vec out) {
  check(MatMult(matrix, x, out));
  if (bias != nullptr) check(VecAXPY(out, 1, bias));
}

}  // namespace cosplit
