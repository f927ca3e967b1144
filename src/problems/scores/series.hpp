#pragma once

#include <array>
#include <cmath>
#include <span>

namespace cosplit {

/// How far a value lies from the line through two others, over the deviation that noise of
/// variance 1/weight gives that. The value is the middle one of the three.
inline double offLine(std::array<double, 3> values, std::array<double, 3> places,
                      std::array<double, 3> weights = {1, 1, 1}) {
  const double share = (places[1] - places[0]) / (places[2] - places[0]);
  return (values[1] - values[0] - share * (values[2] - values[0])) /
         std::sqrt((1 - share) * (1 - share) / weights[0] + 1 / weights[1] +
                   share * share / weights[2]);
}

/// A signal, with NaN in its gaps, and the differences that show its noise: the first ones, or for
/// a trend the second.
struct Series {
  std::span<const double> values;
  int order = 1;
  /// Each is empty for even steps, and for all 1.
  std::span<const double> places{};
  std::span<const double> weights{};

  [[nodiscard]] std::size_t size() const { return values.size(); }
  [[nodiscard]] std::size_t reach(std::size_t lag) const {
    return static_cast<std::size_t>(order) * lag;
  }

  /// The one that ends at sample n. For white noise it has the deviation of a sample of weight 1.
  [[nodiscard]] double differenceAt(std::size_t n, std::size_t lag) const {
    const auto weightAt = [&](std::size_t k) { return weights.empty() ? 1 : weights[k]; };
    const auto placeAt = [&](std::size_t k) {
      return places.empty() ? static_cast<double>(k) : places[k];
    };
    const std::size_t m = n - lag;
    if (order < 2) return (values[n] - values[m]) / std::sqrt(1 / weightAt(n) + 1 / weightAt(m));
    const std::size_t l = m - lag;
    return offLine({values[l], values[m], values[n]}, {placeAt(l), placeAt(m), placeAt(n)},
                   {weightAt(l), weightAt(m), weightAt(n)});
  }
};

}  // namespace cosplit
