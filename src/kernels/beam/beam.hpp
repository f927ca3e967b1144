// Trend filtering as a beam that the samples pull on. docs/methods.md has the conditions.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace cosplit::kernels::beam {

using Index = std::ptrdiff_t;

/// One rank's samples z_k, with weights w_k ≥ 0. The last is also the first of the next rank, and
/// unless it ends the signal its weight is above 0. Edge k leads from sample k to the next.
///
/// Each sample has a dual variable, its moment u_k. In the solution the slope of the moments grows
/// there by w_k·(z_k − x_k), and that of x by compliance·u_k. At a knot u_k is at its bound, and x
/// may bend further.
struct Beam {
  std::span<const double> data;
  /// Each is null for all 1.
  const double* weights = nullptr;
  const double* lengths = nullptr;
  /// Taken off the data, so that an offset costs no digits.
  double level = 0;
  /// The first and the last observed sample of the whole signal, counted from this rank's first.
  Index firstObserved = 0;
  Index lastObserved = 0;
  /// λ > 0
  double bound = 1;
  double compliance = 0;

  /// With the bound and the compliance of that penalty. Past the softest compliance, a weaker prior
  /// of the same shape changes no digit. At χ = 0, that gives the gaps a shape.
  [[nodiscard]] Beam at(double chi, double mu, double leastWeight) const {
    const double softest = 1e100 / leastWeight;
    const double wanted = mu > 0 ? 16 * mu / chi : 0;
    Beam posed = *this;
    posed.bound = wanted > softest ? 4 * mu / softest : chi / 4;
    posed.compliance = std::min(wanted, softest);
    return posed;
  }

  [[nodiscard]] Index edges() const { return std::ssize(data) - 1; }
  [[nodiscard]] double dataAt(Index k) const { return data.data()[k] - level; }
  [[nodiscard]] double weightAt(Index k) const { return weights != nullptr ? weights[k] : 1; }
  [[nodiscard]] double lengthAt(Index k) const { return lengths != nullptr ? lengths[k] : 1; }
  /// Beyond the observed samples, the moments are 0.
  [[nodiscard]] bool isInner(Index k) const { return k > firstObserved && k < lastObserved; }
  /// Across a gap the moments are a straight line, so knots at its ends are enough.
  [[nodiscard]] bool canKink(Index k) const { return isInner(k) && weightAt(k) > 0; }
};

}  // namespace cosplit::kernels::beam
