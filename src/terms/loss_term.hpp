#pragma once

#include "cosplit/handle.hpp"
#include "cosplit/term.hpp"
#include "kernels/losses/loss.hpp"

namespace cosplit {

/// Σ w_k·ℓ(t_k, z_k), for vectors t that are laid out as the data. Calls are collective.
class LossTerm final : public Term {
 public:
  /// `weights` may be null for all 1. Where one is 0, the data must still be finite.
  LossTerm(const kernels::Loss& loss, double scale, Vec data, Vec weights);

  void apply(Vec t, Vec out) override;
  void resolvent(double tau, Vec s, Vec out) override;
  double value(Vec t) override;

  // As in kernels::Loss.
  double dualGauge(Vec dual);
  double gap(Vec t, Vec dual, double share);

  /// values ← w·values
  void weigh(Vec values) const;
  /// Clears the forces of the values without a weight.
  void confine(Vec dual) const;

  [[nodiscard]] const kernels::Loss& loss() const { return loss_; }
  [[nodiscard]] Vec data() const { return data_; }
  [[nodiscard]] Vec weights() const { return weights_; }
  [[nodiscard]] double scale() const { return scale_; }

 private:
  template <class Work>
  auto withSamples(Work work) const;

  const kernels::Loss& loss_;
  double scale_;
  Vector data_;
  Vector weights_;
};

}  // namespace cosplit
