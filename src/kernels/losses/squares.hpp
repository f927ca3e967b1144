#pragma once

#include "kernels/losses/loss.hpp"

namespace cosplit::kernels {

/// (t − z)²/2
struct SquaresLoss {
  static constexpr LossFacts facts{.name = "squares", .leastCurvature = 1, .mostCurvature = 1};
  double scale;

  static double typicalCurvature(double /*deviation*/, double /*level*/) { return 1; }
  static double value(double t, double z) { return (t - z) * (t - z) / 2; }
  static double slope(double t, double z) { return t - z; }
  static double resolvent(double step, double s, double z) {
    return s - (s - z) * (step / (1 + step));
  }
  static double dualGauge(double /*dual*/) { return 0; }
  static double gap(double t, double z, double dual) { return value(t - dual, z); }
};

}  // namespace cosplit::kernels
