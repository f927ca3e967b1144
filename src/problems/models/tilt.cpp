#include "problems/models/tilt.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arrays/median.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {
namespace {

// Tukey's resistant line along each axis of one channel.
class ResistantPlane {
 public:
  ResistantPlane(const Array& data, std::int64_t channel)
      : data_(data), channel_(channel), z_(data.values) {
    for (int round = 0; round < 3; ++round) {
      for (std::size_t axis = 0; axis < slopes_.size(); ++axis) refine(axis);
    }
    double rise = 0;
    for (std::size_t axis = 0; axis < slopes_.size(); ++axis)
      rise += std::abs(slopes_[axis]) * static_cast<double>(extents_[axis]);
    // Multiples of this add up exactly.
    const double quantum = rise > 0 ? std::exp2(std::logb(rise) - 50) : 0;
    for (double& slope : slopes_) slope = quantum > 0 ? std::round(slope / quantum) * quantum : 0;
  }

  [[nodiscard]] double at(std::size_t i) const {
    return slopes_[0] * placeOf(i, 0) + slopes_[1] * placeOf(i, 1) + slopes_[2] * placeOf(i, 2);
  }

 private:
  // From the middle.
  [[nodiscard]] double placeOf(std::size_t i, std::size_t axis) const {
    std::int64_t pixel = (begin_ + static_cast<std::int64_t>(i)) / data_.shape.channels;
    for (std::size_t before = 0; before < axis; ++before) pixel /= extents_[before];
    const std::int64_t middle = extents_[axis] / 2;
    return static_cast<double>(pixel % extents_[axis] - middle);
  }

  void refine(std::size_t axis) {
    if (extents_[axis] < 2) return;
    const auto acrossMiddle = [&](const auto& valueAt) {
      const auto ofHalf = [&](bool upper) {
        const auto within = [&](std::size_t i) {
          return (placeOf(i, axis) >= 0) == upper && !std::isnan(z_[i]) ? valueAt(i) : NAN;
        };
        return medianOf(data_.values, within, channel_, data_.shape.channels).value_or(NAN);
      };
      const double upper = ofHalf(true);
      return upper - ofHalf(false);
    };
    const double rise = acrossMiddle([&](std::size_t i) { return z_[i] - at(i); });
    const double run = acrossMiddle([&](std::size_t i) { return placeOf(i, axis); });
    if (std::isfinite(rise / run)) slopes_[axis] += rise / run;
  }

  const Array& data_;
  std::int64_t channel_;
  Reading z_;
  std::int64_t begin_ = ownedRange(data_.values).begin;
  std::array<std::int64_t, 3> extents_{data_.shape.columns, data_.shape.rows, data_.shape.slices};
  std::array<double, 3> slopes_{};
};

}  // namespace

bool ignoresPlanes(const Regularised& problem) {
  return vanishingMomentsOf(problem) == 2 && !problem.hasOperator() && problem.ridge == 0 &&
         std::isinf(problem.lower) && std::isinf(problem.upper);
}

Vector planeUnder(const Array& data) {
  Vector plane = duplicate(data.values);
  const Writing values(plane);
  const auto channels = static_cast<std::size_t>(data.shape.channels);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const ResistantPlane fitted(data, static_cast<std::int64_t>(channel));
    for (std::size_t i = channel; i < values.size(); i += channels) values[i] = fitted.at(i);
  }
  return plane;
}

}  // namespace cosplit
