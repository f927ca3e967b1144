#pragma once

#include "cosplit/handle.hpp"
#include "kernels/losses/loss.hpp"
#include "terms/function.hpp"

namespace cosplit {

/// Σ w_k·ℓ(t_k, z_k), for vectors t that are laid out as the data. Calls are collective.
class LossTerm final : public Function {
 public:
  /// `weights` may be null for all 1. Where one is 0, the data must still be finite.
  LossTerm(const kernels::Loss& loss, double scale, Vec data, Vec weights);

  void apply(Vec t, Vec out) override;
  void resolvent(double tau, Vec s, Vec out) override;
  double value(Vec t) override;

  void confine(Vec dual) const override;
  [[nodiscard]] double dualGauge(Vec dual) const override;
  [[nodiscard]] double fenchelGap(Vec t, Vec dual, double share) const override;
  void trim(Vec t, double length) const override;

  [[nodiscard]] const kernels::Loss& loss() const { return loss_; }
  [[nodiscard]] Vec data() const { return data_; }
  [[nodiscard]] double dataNorm() const { return dataNorm_; }
  [[nodiscard]] Vec weights() const { return weights_; }
  [[nodiscard]] double scale() const { return scale_; }

 private:
  template <class Work>
  auto withSamples(Work work) const;

  const kernels::Loss& loss_;
  double scale_;
  Vector data_;
  Vector weights_;
  double dataNorm_;
};

}  // namespace cosplit
