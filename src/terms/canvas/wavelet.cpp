#include "terms/canvas/wavelet.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/shell.hpp"

namespace cosplit {

CanvasWavelet::CanvasWavelet(const PeriodicGrid& grid, const Window& window,
                             std::shared_ptr<Analysis> analysis, Penalty penalty)
    : CanvasPrior(HuberTerm(analysis, penalty).traits()),
      grid_(grid),
      window_(window),
      alike_(grid.holdsAsArray(window)),
      analysis_(std::move(analysis)),
      penalty_(penalty),
      inner_(analysis_, penalty) {}

Vector CanvasWavelet::cropped(Vec pixels) const {
  if (alike_) return Vector::share(pixels);
  Vector array = createArgument(analysis_->matrix);
  grid_.crop(pixels, window_, array);
  return array;
}

Vec CanvasWavelet::room() const {
  return ensureLike(analysis_->coefficients, analysis_->weights);
}

Vector CanvasWavelet::synthesised(Vec free) const {
  Vec coefficients = room();
  {
    const Reading weights(analysis_->weights);
    const Reading given(free);
    const Writing values(coefficients);
    for (std::size_t j = 0, next = 0; j < values.size(); ++j)
      values[j] = weights[j] > 0 ? 0 : given[next++];
  }
  Vector array = createArgument(analysis_->matrix);
  check(MatMultTranspose(analysis_->matrix, coefficients, array));
  if (alike_) return array;
  Vector pixels = grid_.create();
  grid_.place(array, window_, pixels);
  return pixels;
}

Vector CanvasWavelet::freeCoefficients(Vec pixels) const {
  check(MatMult(analysis_->matrix, cropped(pixels), room()));
  const Reading weights(analysis_->weights);
  const Reading values(room());
  Vector free = createVector(grid_.comm(), std::ranges::count(weights, 0.0));
  const Writing kept(free);
  for (std::size_t j = 0, next = 0; j < values.size(); ++j) {
    if (weights[j] == 0) kept[next++] = values[j];
  }
  return free;
}

void CanvasWavelet::apply(Vec x, Vec out) {
  if (alike_) return inner_.apply(x, out);
  const Vector result = createArgument(analysis_->matrix);
  inner_.apply(cropped(x), result);
  check(VecZeroEntries(out));
  grid_.place(result, window_, out);
}

void CanvasWavelet::resolvent(double tau, Vec x, Vec out) {
  if (alike_) return inner_.resolvent(tau, x, out);
  const Vector array = cropped(x);
  const Vector result = duplicate(array);
  inner_.resolvent(tau, array, result);
  if (window_ != grid_.all()) check(VecCopy(x, out));
  grid_.place(result, window_, out);
}

double CanvasWavelet::slope() const {
  return penalty_.chi * std::max(analysis_->largestWeight, 1.0) *
         std::sqrt(static_cast<double>(sizeOf(analysis_->weights)));
}

Vector CanvasWavelet::gradientAt(Vec x) {
  Vector gradient = duplicate(x);
  apply(x, gradient);
  return gradient;
}

double CanvasWavelet::reach(Vec dual) {
  check(MatMult(analysis_->matrix, cropped(dual), room()));
  const Reading u(room());
  const Reading weights(analysis_->weights);
  double most = 0;
  for (std::size_t j = 0; j < u.size(); ++j) {
    if (weights[j] > 0) most = std::max(most, std::abs(u[j]) / weights[j]);
  }
  most = maxOver(commOf(dual), most);
  return most > 0 ? most / penalty_.chi : 0;
}

double CanvasWavelet::gap(Vec x, Vec dual, double share) {
  check(MatMult(analysis_->matrix, cropped(dual), room()));
  const Vector ofX = duplicate(room());
  check(MatMult(analysis_->matrix, cropped(x), ofX));
  const Reading c(ofX);
  const Reading u(room());
  const Reading weights(analysis_->weights);
  double sum = 0;
  for (std::size_t j = 0; j < c.size(); ++j) {
    if (weights[j] == 0) continue;
    sum += gapOfHuber(penalty_, 0, weights[j] * std::abs(c[j]), share * std::abs(u[j]) / weights[j],
                      share * u[j] * c[j]);
  }
  return sumOver(commOf(x), sum);
}

}  // namespace cosplit
