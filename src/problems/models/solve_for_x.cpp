#include "problems/models/solve_for_x.hpp"

#include <algorithm>

#include "kernels/colour.hpp"

namespace cosplit {

bool SolveForX::mixesColours() const {
  return objective_->analysis->symbol && objective_->analysis->symbol->colour;
}

Vector SolveForX::unmixed(Vec pixels) const {
  if (!mixesColours()) return Vector::share(pixels);
  Vector opponents = copyOf(pixels);
  kernels::toOpponents(Writing(opponents), objective_->grid().width(), 1);
  return opponents;
}

void SolveForX::prepare() {
  Transform& transform = objective_->convolution->transform();
  if (laplacian_.empty()) laplacian_ = transform.laplacianDown(objective_->factors);
  if (!objective_->lossInSolve || data_) return;
  const std::size_t channels = objective_->grid().channels();
  const std::size_t size = transform.stripSize();
  data_ = kernels::allocate(transform.strips() * channels * size);
  transform.filter(unmixed(objective_->loss->data()), nullptr,
                   [&](std::size_t strip, std::size_t channel, double* columns) {
                     std::copy_n(columns, size, data_.get() + (strip * channels + channel) * size);
                   });
}

void SolveForX::solveStrip(std::span<const double> penalties, std::size_t strip,
                           std::size_t channel, double* side, double* ofLoss) const {
  const Transform& transform = objective_->convolution->transform();
  const auto [linear, quadratic, colour] =
      objective_->analysis->symbol.value_or(Analysis::Symbol{0});
  const double onDifferences =
      penalties[1] *
      (colour && channel % 3 == 0 ? kernels::brightnessWeight * kernels::brightnessWeight : 1);
  std::vector<double> ofColumn(quadratic > 0 ? laplacian_.size() : 0);
  const double shift = (objective_->analysis->hasResolvent() ? penalties[1] : 0) +
                       (objective_->box ? penalties[2] : 0);
  const std::size_t place =
      (strip * objective_->grid().channels() + channel) * transform.stripSize();
  for (std::size_t index = 0; index < transform.columnsOf(strip); ++index) {
    const std::size_t first = index * transform.pitch();
    const double across = transform.laplacianAcross(strip, index, objective_->factors);
    for (std::size_t i = 0; i < ofColumn.size(); ++i)
      ofColumn[i] = (linear + quadratic * (laplacian_[i] + across)) * (laplacian_[i] + across);
    const kernels::SolveColumn column{
        .count = transform.height(),
        .transfer = objective_->convolution->transfer(strip) + first,
        .laplacian = quadratic > 0 ? ofColumn.data() : laplacian_.data(),
        .shift = shift + (quadratic > 0 ? 0 : onDifferences * linear * across),
        .onDifferences = onDifferences * (quadratic > 0 ? 1 : linear),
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
      unmixed(side), x, [&](std::size_t strip, std::size_t channel, double* columns) {
        solveStrip(penalties, strip, channel, columns, nullptr);
      });
  if (mixesColours()) kernels::fromOpponents(Writing(x), objective_->grid().width(), 1);
}

}  // namespace cosplit
