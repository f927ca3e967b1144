#pragma once

#include <algorithm>
#include <limits>

#include "cosplit/model.hpp"

namespace cosplit {

/// A prior h(Lx) on a window of a grid, with its part in a duality gap. The dual variable u lies
/// in the space that the term acts on. Calls are collective.
class CanvasPrior : public Term {
 public:
  using Term::Term;

  /// The Lipschitz constant of the part that χ weighs, as a function of x. It is 0 only if χ is.
  [[nodiscard]] virtual double slope() const = 0;
  /// ∇h(Lx), for a smooth one.
  virtual Vector gradientAt(Vec x) = 0;
  /// Clears what of u lies outside the window.
  virtual void confine(Vec dual) = 0;
  /// out += Lᵀu
  virtual void addForce(Vec dual, Vec out) = 0;
  /// The least number by which u must be divided to lie in the domain of h*. It passes over
  /// coefficients without a weight, whose forces must be made 0.
  virtual double reach(Vec dual) = 0;
  /// h(Lx) + h*(share·u) − ⟨share·u, Lx⟩
  virtual double gap(Vec x, Vec dual, double share) = 0;
};

/// χ·φ_μ(|d|) + (ε/2)·|d|². It has no branch, which the pixels of an image would defeat.
inline double valueOfHuber(Penalty penalty, double epsilon, double length) {
  const double within = std::min(length, penalty.mu);
  const double rounded = within * within / (2 * penalty.mu + std::numeric_limits<double>::min());
  return penalty.chi * (rounded + (length - within)) + epsilon / 2 * length * length;
}

/// The gap for one such value, from |d|, |u| and ⟨u, d⟩.
inline double gapOfHuber(Penalty penalty, double epsilon, double length, double force,
                         double product) {
  const auto [chi, mu] = penalty;
  const double knee = chi + epsilon * mu;
  double conjugate = knee > 0 ? mu * force * (force / (2 * knee)) : 0;
  if (force > knee && epsilon > 0)
    conjugate = (force - chi) * (force - chi) / (2 * epsilon) + chi * mu / 2;
  return valueOfHuber(penalty, epsilon, length) + conjugate - product;
}

}  // namespace cosplit
