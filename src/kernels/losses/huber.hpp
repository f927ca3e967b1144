#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/losses/loss.hpp"

namespace cosplit::kernels {

/// (t − z)²/2 up to the scale, and linear beyond.
struct HuberLoss {
  static constexpr LossFacts facts{
      .name = "huber", .mostCurvature = 1, .scaled = true, .robust = true};
  double scale;

  [[nodiscard]] double typicalCurvature(double deviation, double /*level*/) const {
    return std::min(1.0, 10 * scale / deviation);
  }
  [[nodiscard]] double value(double t, double z) const { return gap(t, z, 0); }
  [[nodiscard]] double slope(double t, double z) const {
    return std::min(std::max(t - z, -scale), scale);
  }
  [[nodiscard]] double resolvent(double step, double s, double z) const {
    return s - step * std::min(std::max((s - z) / (1 + step), -scale), scale);
  }
  [[nodiscard]] double dualGauge(double dual) const { return std::abs(dual) / scale; }
  [[nodiscard]] double gap(double t, double z, double dual) const {
    const double own = slope(t, z);
    return (own - dual) * ((own - dual) / 2 + (t - z - own));
  }
};

}  // namespace cosplit::kernels
