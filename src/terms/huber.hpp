#pragma once

#include <memory>

#include "cosplit/model.hpp"
#include "operators/analysis.hpp"

namespace cosplit {

/// χ·Σ φ_μ(w_j·(Lx)_j). It has a resolvent if L is tight.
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

/// φ_μ(t)
inline double huber(double t, double mu) {
  const double size = t < 0 ? -t : t;
  return size <= mu ? t * t / (2 * mu) : size - mu / 2;
}

}  // namespace cosplit
