#pragma once

#include <cstdint>
#include <optional>

#include "kernels/losses/loss.hpp"
#include "problems/changes/treads.hpp"
#include "problems/scores/series.hpp"

namespace cosplit {

/// What a job says of its noise.
struct NoiseHints {
  kernels::LossFacts loss{};
  /// Its deviation at weight 1.
  std::optional<double> sigma{};
  /// The lag at which it is no longer correlated.
  std::optional<std::int64_t> length{};
  /// 1 if it lies about levels, and 2 if about lines.
  int order = 1;
};

/// A signal remade so that its weighted noise has one size throughout, and no outliers.
class SteadyNoise {
 public:
  SteadyNoise(Observed data, const NoiseHints& hints);

  /// Whether no value lies beyond both its neighbours.
  [[nodiscard]] bool isAbsent() const { return deviation_ == 0; }

  struct Variances {
    double ofSample = 0;
    /// What a mean of many samples has, times their number.
    double longRun = 0;
  };
  /// By the differences of samples.
  [[nodiscard]] Variances guess() const;
  /// By what these treads leave, with a long-run variance of at most `most` times the guess.
  [[nodiscard]] Variances around(std::span<const Tread> treads, double most = 3) const;
  /// How the variance of its differences grows from lag 1 to 2: not at all for white noise, by up
  /// to 2 for correlated noise, and by 4 or more for a curve without noise.
  [[nodiscard]] double growth() const;

  Observed samples;
  /// The data in its own units, without what would spoil the mean of a stretch.
  std::vector<double> levels;

 private:
  [[nodiscard]] Series series() const {
    return {samples.values, order_, samples.places, samples.weights};
  }
  void evenOut();
  void clipOutliers(std::size_t reach);

  int order_;
  std::size_t length_ = 1;
  double deviation_ = 0;
  /// A few rare counts in a row are far more likely than their variance says.
  double leastVariance_ = 0;
};

}  // namespace cosplit
