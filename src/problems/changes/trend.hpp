#pragma once

namespace cosplit {

/// The weighted mean of some samples, and the straight line through them.
struct Trend {
  double weight = 0;
  double place = 0;
  double mean = 0;
  /// Weighted sums, about the means, of place² and of place·value.
  double extent = 0;
  double tilt = 0;

  void add(const Trend& other) {
    if (!(other.weight > 0)) return;
    const double share = other.weight / (weight + other.weight);
    const double apart = other.place - place;
    extent += other.extent + weight * share * apart * apart;
    tilt += other.tilt + weight * share * apart * (other.mean - mean);
    weight += other.weight;
    place += share * apart;
    mean += share * (other.mean - mean);
  }

  /// A value, and its variance over that of the noise.
  struct Level {
    double value = 0;
    double variance = 0;
  };

  /// Whether the line lowers the squared misfit by more than `threshold`.
  [[nodiscard]] bool slopes(double threshold) const {
    return extent > 0 && tilt * (tilt / extent) > threshold;
  }

  /// On the line if it `slopes`; otherwise the mean.
  [[nodiscard]] Level at(double where, double threshold) const {
    if (!slopes(threshold)) return {mean, 1 / weight};
    const double apart = where - place;
    return {mean + apart * tilt / extent, 1 / weight + apart * apart / extent};
  }
};

}  // namespace cosplit
