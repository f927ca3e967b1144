#pragma once

#include <cstddef>
#include <vector>

#include "kernels/line_fit.hpp"

namespace cosplit {

/// The weighted mean of some samples, and the straight line through them.
struct Trend : kernels::LineFit {
  /// The weighted sum of value², about the mean.
  double scatter = 0;
  std::size_t count = 0;

  void add(const Trend& other) {
    if (other.weight == 0) return;
    const double above = other.mean - mean;
    scatter += other.scatter + weight * (other.weight / (weight + other.weight)) * above * above;
    count += other.count;
    LineFit::add(other);
  }

  /// By how much the line lowers the squared misfit. In a short stretch it would hide jumps.
  [[nodiscard]] double gainOfLine() const { return count < 16 ? 0 : tilt * (tilt / extent); }

  /// A value, and its variance over that of the noise.
  struct Level {
    double value = 0;
    double variance = 0;
  };

  [[nodiscard]] Level at(double where, bool onLine) const {
    if (!onLine || gainOfLine() == 0) return {mean, 1 / weight};
    const double apart = where - place;
    return {mean + apart * tilt / extent, 1 / weight + apart * apart / extent};
  }
};

/// The samples of a signal that are not missing.
struct Observed {
  std::vector<double> values;
  std::vector<double> weights;
  /// They rise, and count in median steps.
  std::vector<double> places;

  [[nodiscard]] std::size_t size() const { return values.size(); }
  [[nodiscard]] Trend at(std::size_t n) const { return {{weights[n], places[n], values[n]}, 0, 1}; }
  [[nodiscard]] Trend over(std::size_t begin, std::size_t end) const {
    Trend trend;
    for (std::size_t n = begin; n < end; ++n) trend.add(at(n));
    return trend;
  }
};

}  // namespace cosplit
