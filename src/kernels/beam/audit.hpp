// Proves how near a beam's solution lies to the exact one, however it was found.
#pragma once

#include <optional>
#include <vector>

#include "kernels/beam/chain.hpp"

namespace cosplit::kernels::beam {

/// A solution at every sample of one rank.
struct Deflection {
  /// With the level. Rounding bends them everywhere, which would cost the gap all its digits.
  std::vector<double> values;
  /// Of each edge. They describe a solution without that rounding.
  std::vector<double> slopes;
  /// Within their bound. Those in gaps are not used.
  std::vector<long double> moments;

  explicit Deflection(const Chain& chain);
};

/// What the audit of a rank's first sample needs of the edge before it.
struct Edge {
  long double slope = 0;
  long double slopeOfValues = 0;
  long double shear = 0;
  long double shearRounding = 0;
};

/// Of that rank's last edge, which must exist.
Edge lastEdgeOf(const Beam& beam, const Deflection& solution);

/// Sums over samples. Those of several ranks add up.
struct Audit {
  double misfit = 0;
  /// Over the bound.
  double penalty = 0;
  /// Σ r²/w, where r is how far a sample is out of balance.
  double imbalance = 0;
  /// The prior's Fenchel gaps, by the slopes and by the values.
  double gapOfSlopes = 0;
  double gapOfValues = 0;
  /// How far the values lie at most from the running sum of the slopes, and what this rank adds to
  /// that for the ranks after it.
  double drift = 0;
  double weight = 0;
  double samples = 0;
};

/// With `isLast` it covers the last sample too.
Audit audit(const Beam& beam, const Deflection& solution, const std::optional<Edge>& before,
            bool isLast);

struct Proof {
  /// On the distance to the exact solution, over the observed samples; and on the excess of the
  /// objective.
  double error = 0;
  double excess = 0;
};

Proof proofOf(const Audit& all, double leastWeight);

}  // namespace cosplit::kernels::beam
