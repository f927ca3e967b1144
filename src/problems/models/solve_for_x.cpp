#include "problems/models/solve_for_x.hpp"

#include <algorithm>

namespace cosplit {

void SolveForX::prepare() {
  Transform& transform = objective_->convolution->transform();
  if (laplacian_.empty()) laplacian_ = transform.laplacianDown(objective_->factors);
  if (!objective_->lossInSolve || data_) return;
  const std::size_t channels = objective_->grid().channels();
  const std::size_t size = transform.stripSize();
  data_ = kernels::allocate(transform.strips() * channels * size);
  transform.filter(objective_->loss->data(), nullptr,
                   [&](std::size_t strip, std::size_t channel, double* columns) {
                     std::copy_n(columns, size, data_.get() + (strip * channels + channel) * size);
                   });
}

void SolveForX::solveStrip(std::span<const double> penalties, std::size_t strip,
                           std::size_t channel, double* side, double* ofLoss) const {
  const Transform& transform = objective_->convolution->transform();
  const double onDifferences = objective_->analysis->orthonormal ? 0 : penalties[1];
  const double shift =
      (objective_->analysis->orthonormal ? penalties[1] : 0) + (objective_->box ? penalties[2] : 0);
  const std::size_t place =
      (strip * objective_->grid().channels() + channel) * transform.stripSize();
  for (std::size_t index = 0; index < transform.columnsOf(strip); ++index) {
    const std::size_t first = index * transform.pitch();
    const kernels::SolveColumn column{
        .count = transform.height(),
        .transfer = objective_->convolution->transfer(strip) + first,
        .laplacian = laplacian_.data(),
        .shift =
            shift + onDifferences * transform.laplacianAcross(strip, index, objective_->factors),
        .onDifferences = onDifferences,
        .onOperator = objective_->lossInSolve ? 1 : penalties[0],
        .scale = transform.normalisation()};
    if (ofLoss != nullptr) {
      kernels::solveAndBlurColumn(column, ofLoss + first, side + first);
    } else {
      kernels::solveColumn(column, data_ ? data_.get() + place + first : nullptr, side + first);
    }
  }
}

void SolveForX::solve(std::span<const double> penalties, Vec side, Vec x) {
  prepare();
  objective_->convolution->transform().filter(
      side, x, [&](std::size_t strip, std::size_t channel, double* columns) {
        solveStrip(penalties, strip, channel, columns, nullptr);
      });
}

}  // namespace cosplit
