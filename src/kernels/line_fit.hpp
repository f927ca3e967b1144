#pragma once

namespace cosplit::kernels {

/// The weighted squared misfit of some samples to the line x + slope·place. But for a constant it
/// is weight·(x + slope·place − mean)² + extent·slope² − 2·tilt·slope.
struct LineFit {
  double weight = 0;
  double place = 0;
  double mean = 0;
  /// Weighted sums, about the means, of place² and of place·value.
  double extent = 0;
  double tilt = 0;

  /// Nothing cancels, however far apart the two lie.
  void add(const LineFit& other) {
    const double share = other.weight > 0 ? other.weight / (weight + other.weight) : 0;
    const double apart = other.place - place;
    const double above = other.mean - mean;
    extent += other.extent + weight * share * apart * apart;
    tilt += other.tilt + weight * share * apart * above;
    weight += other.weight;
    place += share * apart;
    mean += share * above;
  }

  [[nodiscard]] LineFit movedBy(double length) const {
    return {weight, place + length, mean, extent, tilt};
  }
};

}  // namespace cosplit::kernels
