#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/losses/loss.hpp"

namespace cosplit::kernels {

/// t − z + z·log(z/t), for counts z. A t up to the scale counts as 0.
struct PoissonLoss {
  static constexpr LossFacts facts{.name = "poisson", .mostCurvature = INFINITY, .counts = true};
  double scale;

  static double typicalCurvature(double /*deviation*/, double level) { return 4 / level; }
  // A transform can round a t of 0 to just under it.
  [[nodiscard]] double value(double t, double z) const {
    if (z == 0) return std::max(t, 0.0);
    if (!(t > scale)) return INFINITY;
    return t - z - z * (t < z / 2 ? std::log(t / z) : std::log1p((t - z) / z));
  }
  static double slope(double t, double z) { return z == 0 ? 1 : 1 - z / t; }
  // The positive root of a quadratic, in the form that does not cancel.
  static double resolvent(double step, double s, double z) {
    const double b = s - step;
    const double far = (std::abs(b) + std::sqrt(b * b + 4 * step * z)) / 2;
    const double near = step * z / std::max(far, std::numeric_limits<double>::min());
    return step > 0 ? (b > 0 ? far : near) : s;
  }
  static double dualGauge(double dual) { return dual; }
  [[nodiscard]] double gap(double t, double z, double dual) const {
    return value(t * (1 - dual), z);
  }
};

}  // namespace cosplit::kernels
