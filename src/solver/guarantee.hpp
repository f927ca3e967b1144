// What ties a method's residual to its error, in floating point.
#pragma once

#include "cosplit/method.hpp"

namespace cosplit {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

struct Guarantee {
  /// `offsets` is ‖A(0)‖ + ‖B(0)‖.
  Guarantee(const Splitting& splitting, const Choice& choice, double offsets,
            Method::Sensitivity sensitivity);

  /// A bound on the rounding error of the step that `now` measured.
  [[nodiscard]] double rounding(const Measurement& now) const;
  /// The bound on ‖y_k − x̂‖ if the constants are true; infinite at ρ = 0.
  [[nodiscard]] double errorBound(const Measurement& now) const;
  /// A bound on the rounding error of Ay + By, for a y of that norm.
  [[nodiscard]] double roundingOfGradient(double norm) const;

  Constants constants;
  Provenance provenance;
  Rate rate;
  /// Whether every step shrinks the residual by the rate. If not, the residual is a gradient.
  bool contractive;
  /// The residual over this is a gradient, like Ay + By, whatever the step.
  double step;
  /// The error is at most the residual over this; 0 at ρ = 0.
  double gap;
  double dataSize;
  /// Whether the method works on summands. Its residual may then rise.
  bool onSum;
  /// As in Summation.
  double typicalGradient;

 private:
  double roundoffA_;
  double roundoffB_;
  double roundingPerState_;
  double roundingPerEstimate_;
  double roundingOfData_;
  std::optional<Kink> kink_;  // where the residual stands for a gap
};

}  // namespace cosplit
