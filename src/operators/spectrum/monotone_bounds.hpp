// Three ways to bound the constants of a square matrix M. With S its symmetric part, the
// monotonicity is the lowest eigenvalue of S, and the cocoercivity is the largest c with
// ⟨x, Sx⟩ ≥ c·‖Mx‖² for all x.
#pragma once

#include <cmath>
#include <string>

#include "cosplit/handle.hpp"
#include "cosplit/theory.hpp"

namespace cosplit {

/// A monotonicity under this share of ‖M‖ counts as 0, and so does a negative one.
inline constexpr double negligibleShare = 1e-12;

/// Without monotonicity, a cocoercivity under this over ‖M‖ may be rounding, and counts as 0.
inline constexpr double leastCocoercivity = 1e-9;

struct MonotoneQuery {
  Mat matrix = nullptr;
  bool symmetric = false;
  /// A typical ‖Mx‖/‖x‖, above 0.
  double scale = 0;
  bool wantsMonotonicity = true;
  bool wantsCocoercivity = true;
  /// The options prefix of the eigensolver.
  std::string prefix;
};

struct MonotoneBounds {
  /// If negative, a value that ⟨x, Mx⟩ takes at ‖x‖ = 1, clear of rounding.
  double violation = 0;
  /// At most the monotonicity.
  double lowest = 0;
  /// At least 1/cocoercivity; infinite if there is none.
  double inverseCocoercivity = INFINITY;
  /// They hold for a matrix this close to M. A singular one can be settled only up to rounding.
  double defect = 0;
  Provenance provenance = Provenance::proven;
};

/// Every rank diagonalises a dense copy.
MonotoneBounds boundsByDiagonalising(const MonotoneQuery& query);

/// For a matrix with entries: discs and sparse factorisations, or else an estimate.
MonotoneBounds boundsByEntries(const MonotoneQuery& query);

/// For any matrix, from an eigensolver.
MonotoneBounds estimatedBounds(const MonotoneQuery& query);

/// out = Sx. `work` is laid out as x.
void multiplySymmetricPart(const MonotoneQuery& query, Vec x, Vec out, Vec work);

}  // namespace cosplit
