// Denoising a signal exactly, as a taut string. docs/methods.md has the conditions and the method.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace cosplit::kernels::taut {

using Index = std::ptrdiff_t;

/// Samples z_k with weights w_k > 0. Edge k lies before sample k and carries a dual variable u_k.
/// In the solution w_k·(x_k − z_k) = u_{k+1} − u_k, and x_k − x_{k−1} = ε_k·u_k unless the edge is
/// a contact, where u_k is at its bound and the step may be larger.
struct String {
  std::span<const double> data;
  /// λ > 0
  double bound = 1;
  /// ε_k is this times the length of edge k.
  double compliance = 0;
  /// Both null, for all 1; or one for each sample, and one for each edge.
  const double* weights = nullptr;
  const double* lengths = nullptr;

  [[nodiscard]] Index size() const { return std::ssize(data); }
  [[nodiscard]] bool uniform() const { return weights == nullptr; }
  [[nodiscard]] double weightAt(Index k) const { return uniform() ? 1 : weights[k]; }
  [[nodiscard]] double complianceAt(Index edge) const {
    return uniform() ? compliance : compliance * lengths[edge];
  }
};

/// An edge whose dual variable is known.
struct Anchor {
  Index edge = 0;
  double dual = 0;

  bool operator==(const Anchor&) const = default;
};

/// For each edge the sign of its contact, or 0. A store of a single byte might alias anything.
using Mark = std::int16_t;

inline Mark markOf(double dual) {
  return dual > 0 ? 1 : -1;
}

}  // namespace cosplit::kernels::taut
