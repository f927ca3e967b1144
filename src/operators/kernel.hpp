#pragma once

#include <cstdint>
#include <vector>

namespace cosplit {

/// Whole on every rank, in the order of a Shape. Its centre is at half of each extent, rounded
/// down, from 0. That of a signal is one row.
struct Kernel {
  std::int64_t rows = 1;
  std::int64_t columns = 1;
  std::vector<double> values{1.0};
  std::int64_t slices = 1;

  [[nodiscard]] long double sum() const;
  [[nodiscard]] double sumOfSizes() const;
  /// Divides it by its sum.
  void normalise();
};

struct GaussianAxis {
  double deviation = 0;
  std::int64_t largestRadius = 0;
};

/// Cut at four deviations or at the largest radius, and summing to 1.
Kernel gaussianKernel(GaussianAxis down, GaussianAxis across, GaussianAxis deep = {});

}  // namespace cosplit
