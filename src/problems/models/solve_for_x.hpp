#pragma once

#include "kernels/multipliers.hpp"
#include "problems/models/grid_objective.hpp"

namespace cosplit {

/// The linear step of admm on an objective whose operator is a blur or the identity. It is diagonal
/// in the Fourier transform. The penalties are those of the loss, the prior and any box.
class SolveForX {
 public:
  explicit SolveForX(std::shared_ptr<const GridObjective> objective)
      : objective_(std::move(objective)) {}

  /// As Summation::solve.
  void solve(std::span<const double> penalties, Vec side, Vec x);

  /// Collective, before `solveStrip`.
  void prepare();
  /// Turns a transformed strip of the side into one of x. If `ofLoss` is not null, the side lacks
  /// Aᵀ times that, and it turns into A·x.
  void solveStrip(std::span<const double> penalties, std::size_t strip, std::size_t channel,
                  double* side, double* ofLoss) const;

 private:
  [[nodiscard]] bool mixesColours() const;
  /// In the channels that the prior keeps apart.
  [[nodiscard]] Vector unmixed(Vec pixels) const;

  std::shared_ptr<const GridObjective> objective_;
  std::vector<double> laplacian_;  // down a strip
  /// The transform of the data, where the loss is in the solve.
  kernels::Buffer data_;
};

}  // namespace cosplit
