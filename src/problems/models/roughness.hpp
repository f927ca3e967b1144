#pragma once

#include <algorithm>
#include <optional>

#include "arrays/neighbours.hpp"
#include "cosplit/model.hpp"

namespace cosplit {

/// The scales that a penalty with a kink lacks, from the data. They are measured on first use,
/// which is collective.
class Roughness {
 public:
  /// `gain` is the norm of the operator that made the data.
  Roughness(const Array& data, double gain)
      : data_{data.shape, Vector::share(data.values)}, gain_(gain) {}

  /// It then counts as 0. Measuring takes half as long as a direct solve, which has no use for it.
  void leaveUnmeasured() { measured_ = 0; }

  /// How far the unknown's neighbours typically lie apart; 0 where μ > 0, and nothing needs it.
  double at(Penalty penalty) {
    if (penalty.mu > 0) return 0;
    if (!measured_) measured_ = coarsened(meanStepOf(data_)) / gain_;
    return *measured_;
  }

  /// As in Problem: about the objective at the data itself, less its outliers. However much of the
  /// data is rough, the default tolerance must also resolve the few χ by which the penalty moves
  /// it.
  double objectiveScale(Penalty penalty) {
    const double step = std::clamp(penalty.chi / (gain_ * gain_), 1e-8 * at(penalty), at(penalty));
    const double scale = penalty.chi * step * static_cast<double>(data_.shape.size());
    return scale > 0 ? scale : unbounded;
  }

 private:
  Array data_;
  double gain_;
  std::optional<double> measured_;
};

}  // namespace cosplit
