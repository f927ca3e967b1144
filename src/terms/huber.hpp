#pragma once

#include <algorithm>
#include <limits>

namespace cosplit {

/// h(d) = χ·φ_μ(|d|) + (ε/2)·|d|², for one group d. Each formula takes lengths, not vectors.
struct Huber {
  double chi = 0;
  double mu = 1;
  double epsilon = 0;

  [[nodiscard]] double value(double length) const {
    const double within = std::min(length, mu);
    const double rounded = within * within / (2 * mu + std::numeric_limits<double>::min());
    return chi * (rounded + (length - within)) + epsilon / 2 * length * length;
  }

  /// h*(u), for a u in its domain.
  [[nodiscard]] double conjugate(double length) const {
    const double knee = chi + epsilon * mu;
    if (epsilon > 0 && length > knee)
      return (length - chi) * (length - chi) / (2 * epsilon) + chi * mu / 2;
    return mu > 0 && knee > 0 ? mu * length * (length / (2 * knee)) : 0;
  }

  /// The equation a·∇h(d) + c·d = s, which must be strictly monotone in d, and what is wanted of
  /// it: ofPoint·d + ofGradient·∇h(d).
  struct Equation {
    double a = 0;
    double c = 1;
    double ofPoint = 0;
    double ofGradient = 0;
  };

  /// h is radial, so what is wanted is s times this factor.
  [[nodiscard]] double solve(const Equation& equation, double length) const {
    const auto [a, c, ofPoint, ofGradient] = equation;
    const double knee = a * (chi + epsilon * mu) + c * mu;
    const double size = length > knee ? (length - a * chi) * (1 / (a * epsilon + c)) : mu;
    const double whole = std::max(length, knee);
    return whole > 0 ? (ofPoint * size + ofGradient * (chi + epsilon * size)) / whole : 0;
  }
};

}  // namespace cosplit
