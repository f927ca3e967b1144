// The duality gap of values and dual variables on a string. It holds however they were found.
#pragma once

#include "kernels/taut/string.hpp"

namespace cosplit::kernels::taut {

/// Sums over one share. A miss is how far a step is from those that the dual variable of its edge
/// allows. The drift takes the values to a point that has no miss, and is 0 at the start of the
/// share.
struct Audit {
  double misfit = 0;     ///< w·(x − z)²
  double penalty = 0;    ///< the rest of the objective
  double size = 0;       ///< x²
  double moment = 0;     ///< w·x²
  double weight = 0;     ///< w
  double imbalance = 0;  ///< the squared residuals of the samples over w
  double misses = 0;
  double softMisses = 0;  ///< their squares over ε; infinite or NaN for a rigid string
  double drifts = 0;      ///< a bound on w·drift²
  /// The drift at the last edge lies within `driftRadius` of `drift`.
  double drift = 0;
  double driftRadius = 0;
  /// An initial drift up to this would have vanished in some contact's step.
  double absorbed = 0;

  /// Takes the samples [begin, end), each with the edge before it unless it is sample 0.
  /// `duals` begins with edge `begin`, and is within the bound.
  void addSamples(const String& string, const double* x, const double* duals, Index begin,
                  Index end);
  /// Takes edge 0, given the value before it.
  void addFirstEdge(const String& string, double before, double x, double dual);
};

struct Gap {
  double objective = 0;
  /// Bounds on F(x) − min F, and on the weighted distance from the solution.
  double excess = 0;
  double distance = 0;
  double norm = 0;
};

/// Of the whole string, from the audits of its shares in order.
Gap gapOf(std::span<const Audit> audits, double bound);

}  // namespace cosplit::kernels::taut
