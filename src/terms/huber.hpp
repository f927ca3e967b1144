#pragma once

#include <memory>

#include "cosplit/model.hpp"
#include "operators/analysis.hpp"

namespace cosplit {

/// χ·Σ φ_{μ·h_j}(w_j·(Lx)_j). It has a resolvent if L is tight.
class HuberTerm final : public Term {
 public:
  HuberTerm(std::shared_ptr<Analysis> analysis, Penalty penalty);

  void apply(Vec x, Vec out) override;
  void resolvent(double tau, Vec x, Vec out) override;
  double value(Vec x) override;

 private:
  Vec analyse(Vec x);
  /// out = Lᵀ·clamp(scale·w²·Lx/(μ + softening·w²), ±scale·w)
  void pull(double scale, double softening, Vec x, Vec out);

  std::shared_ptr<Analysis> analysis_;
  Penalty penalty_;
};

/// A bound on the gradient at 0 of a penalty on coefficients with that `bias`, which may be null.
double forceOfBias(Vec bias, Penalty penalty);

/// A penalty that acts on nothing, by χ or because `reach` is 0, has no kink at any μ.
inline Penalty effective(Penalty penalty, double reach) {
  return penalty.mu == 0 && penalty.chi * reach == 0 ? Penalty{0, 1} : penalty;
}

/// A bound on the rounding error of Composite::gap, at a point of that norm.
inline double roundingOfGap(const Kink& kink, double norm) {
  return 32 * PETSC_MACHINE_EPSILON * (kink.slope + kink.curvature * norm) * norm;
}

/// φ_μ(t)
inline double huber(double t, double mu) {
  const double size = t < 0 ? -t : t;
  return size < mu ? t * t / (2 * mu) : size - mu / 2;
}

}  // namespace cosplit
