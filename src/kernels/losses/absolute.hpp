#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/losses/loss.hpp"

namespace cosplit::kernels {

/// |t − z|
struct AbsoluteLoss {
  static constexpr LossFacts facts{.name = "l1", .mostCurvature = INFINITY, .robust = true};
  double scale;

  static double typicalCurvature(double deviation, double /*level*/) { return 10 / deviation; }
  static double value(double t, double z) { return std::abs(t - z); }
  static double slope(double t, double z) { return t == z ? 0 : std::copysign(1.0, t - z); }
  static double resolvent(double step, double s, double z) {
    return s - std::min(std::max(s - z, -step), step);
  }
  static double dualGauge(double dual) { return std::abs(dual); }
  static double gap(double t, double z, double dual) { return (slope(t, z) - dual) * (t - z); }
};

}  // namespace cosplit::kernels
