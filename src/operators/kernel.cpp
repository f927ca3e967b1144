#include "operators/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosplit {
namespace {

std::int64_t radiusOf(GaussianAxis axis) {
  return std::min(axis.largestRadius,
                  static_cast<std::int64_t>(std::min(std::ceil(4 * axis.deviation), 1e9)));
}

double inDeviations(std::int64_t distance, GaussianAxis axis) {
  return distance == 0 ? 0 : static_cast<double>(distance) / axis.deviation;
}

}  // namespace

long double Kernel::sum() const {
  return std::accumulate(values.begin(), values.end(), 0.0L);
}

double Kernel::sumOfSizes() const {
  return std::accumulate(values.begin(), values.end(), 0.0,
                         [](double sum, double value) { return sum + std::abs(value); });
}

void Kernel::normalise() {
  const auto total = static_cast<double>(sum());
  for (double& value : values) value /= total;
}

Kernel gaussianKernel(GaussianAxis down, GaussianAxis across, GaussianAxis deep) {
  Kernel kernel{2 * radiusOf(down) + 1, 2 * radiusOf(across) + 1, {}, 2 * radiusOf(deep) + 1};
  for (std::int64_t slice = -radiusOf(deep); slice <= radiusOf(deep); ++slice) {
    for (std::int64_t row = -radiusOf(down); row <= radiusOf(down); ++row) {
      for (std::int64_t column = -radiusOf(across); column <= radiusOf(across); ++column) {
        const double distance =
            std::hypot(std::hypot(inDeviations(row, down), inDeviations(column, across)),
                       inDeviations(slice, deep));
        kernel.values.push_back(std::exp(-distance * distance / 2));
      }
    }
  }
  kernel.normalise();
  return kernel;
}

}  // namespace cosplit
