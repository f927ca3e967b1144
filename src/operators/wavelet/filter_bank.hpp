#pragma once

#include <vector>

#include "kernels/filter.hpp"

namespace cosplit {

/// One level of an orthonormal wavelet along one axis. Coefficient k comes from the `taps()`
/// samples that begin at 2k − `lead()`.
class FilterBank {
 public:
  /// From the scaling filter.
  explicit FilterBank(std::vector<double> scaling);

  [[nodiscard]] std::size_t taps() const { return low_.size(); }
  [[nodiscard]] std::size_t half() const { return taps() / 2; }
  [[nodiscard]] std::size_t lead() const { return half() - 1; }
  /// The samples that `pairs` coefficients of each band come from.
  [[nodiscard]] std::size_t support(std::size_t pairs) const {
    return pairs == 0 ? 0 : 2 * pairs + taps() - 2;
  }

  /// From `taps()` consecutive samples to the low and the high coefficient.
  [[nodiscard]] kernels::FilterPair analysis() const { return {low_, high_}; }
  /// From low[m], high[m], low[m − 1], high[m − 1]… to the samples 2m and 2m + 1 of the support.
  [[nodiscard]] kernels::FilterPair synthesis() const { return {even_, odd_}; }

  /// `samples` has `support(pairs)` values.
  void analyse(const double* samples, std::size_t pairs, double* low, double* high);
  /// Its adjoint.
  void synthesise(const double* low, const double* high, std::size_t pairs, double* samples);

  /// The same on 2·pairs samples that wrap around.
  void analysePeriodic(const double* samples, std::size_t pairs, double* low, double* high);
  void synthesisePeriodic(const double* low, const double* high, std::size_t pairs,
                          double* samples);

 private:
  std::vector<double> low_;
  std::vector<double> high_;
  std::vector<double> even_;
  std::vector<double> odd_;
  std::vector<double> first_;  // the rest is room to work in
  std::vector<double> second_;
  std::vector<double> evenOut_;
  std::vector<double> oddOut_;
  std::vector<double> line_;
};

}  // namespace cosplit
