#include "problems/scores/whiteness.hpp"

#include <algorithm>
#include <cmath>

#include "arrays/median.hpp"
#include "kernels/losses/loss.hpp"
#include "operators/blur.hpp"
#include "petsc/comm.hpp"

namespace cosplit {
namespace {

// The pixels at which the kernel lies wholly inside the array.
Window interiorOf(const Shape& shape, const Kernel& kernel) {
  return windowUnder(kernel, withMargin(shape, kernel, -1));
}

// Outliers are white whatever the solution, and would drown the rest.
void clipOutliers(Vec residual) {
  const Writing r(residual);
  const auto size = [&](std::size_t i) { return r[i] != 0 ? std::abs(r[i]) : NAN; };
  const double limit = 4 * medianOf(residual, size).value_or(0);
  for (double& value : r) value = std::isnan(value) ? value : std::clamp(value, -limit, limit);
}

}  // namespace

Whiteness::Whiteness(const Regularised& problem)
    : data_{problem.data.shape, Vector::share(problem.data.values)},
      weights_(Vector::share(problem.weights)),
      forward_(problem.forward),
      loss_(problem.loss) {
  if (problem.blur && !problem.blur->periodic) kernel_ = problem.blur->kernel;
  known_ = interiorOf(asRowImage(data_.shape),
                      kernel_ && problem.blur->boundary == Boundary::unknown ? *kernel_ : Kernel{});
}

bool Whiteness::exists() const {
  return known_.slices.size() > 0 && known_.rows.size() > 0 && known_.size() >= 8;
}

Vector Whiteness::residualOf(Vec solution) const {
  const Shape& shape = data_.shape;
  Vector residual = duplicate(data_.values);
  if (kernel_) {
    blurReflected({shape, Vector::share(solution)}, *kernel_, residual);
  } else {
    check(forward_ ? MatMult(forward_->matrix, solution, residual) : VecCopy(solution, residual));
  }
  const bool counts = kernels::lossNamed(loss_.name).facts.counts;
  const std::int64_t width = asRowImage(shape).columns;
  const std::int64_t height = asRowImage(shape).rows;
  const Reading z(data_.values);
  const Reading w(weights_ != nullptr ? weights_ : data_.values);
  const Writing r(residual);
  const std::int64_t begin = ownedRange(residual).begin;
  for (std::size_t i = 0; i < r.size(); ++i) {
    const std::int64_t pixel = (begin + static_cast<std::int64_t>(i)) / shape.channels;
    const double precision =
        (weights_ != nullptr ? w[i] : 1) / (counts ? std::max(r[i], 0.0) + 1 : 1);
    const LinePlace place{pixel / width / height, pixel / width % height};
    r[i] = place.isIn(known_) && known_.columns.contains(pixel % width)
               ? (r[i] - z[i]) * std::sqrt(precision)
               : NAN;
  }
  return residual;
}

double Whiteness::of(Vec solution) const {
  const Vector residual = residualOf(solution);
  if (kernels::lossNamed(loss_.name).facts.robust) clipOutliers(residual);
  for (double& value : Writing(residual)) value = std::isnan(value) ? 0 : value;
  const double size = norm(residual);
  if (!(size > 0)) return notMeasured;
  check(VecScale(residual, 1 / size));

  const PeriodicGrid grid(commOf(solution), asRowImage(data_.shape));
  Transform transform(grid, grid.all(), Transform::Kind::fourier);
  const Vector pixels = grid.create();
  grid.place(residual, grid.all(), pixels);
  // ΣP and ΣP² of each channel, whose noise may differ.
  std::vector<double> sums(2 * grid.channels());
  transform.filter(pixels, nullptr, [&](std::size_t strip, std::size_t channel, double* columns) {
    for (std::size_t index = 0; index < transform.columnsOf(strip); ++index) {
      const std::size_t frequency = transform.frequencyOf(strip, index);
      const double twins = frequency == 0 || 2 * frequency == grid.width() ? 1 : 2;
      const double* column = columns + index * transform.pitch();
      for (std::size_t i = 0; i < transform.height(); ++i) {
        const double power = Convolution::power({column[2 * i], column[2 * i + 1]});
        sums[2 * channel] += twins * power;
        sums[2 * channel + 1] += twins * power * power;
      }
    }
  });
  sumInPlace(grid.comm(), sums);
  double total = 0;
  double channels = 0;
  for (std::size_t i = 0; i < sums.size(); i += 2) {
    if (!(sums[i] > 0)) continue;
    total += sums[i + 1] / (sums[i] * sums[i]);
    channels += 1;
  }
  return static_cast<double>(grid.all().size()) * total / channels;
}

}  // namespace cosplit
