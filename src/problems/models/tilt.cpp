#include "problems/models/tilt.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arrays/median.hpp"
#include "petsc/comm.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {
namespace {

// Tukey's resistant line along each axis of one channel.
class ResistantPlane {
 public:
  ResistantPlane(const Array& data, std::int64_t channel)
      : data_(data), channel_(channel), z_(data.values) {
    // The axes disturb each other, less in each round.
    for (int round = 0; round < 60; ++round) {
      double moved = 0;
      for (std::size_t axis = 0; axis < extents_.size(); ++axis) moved += refine(axis);
      fitted_[3] += medianBy([&](std::size_t i) { return residualAt(i); });
      if (!(moved > medianBy([&](std::size_t i) { return std::abs(residualAt(i)); }) / 10)) break;
    }
    long double rise = 0;
    for (std::size_t axis = 0; axis < extents_.size(); ++axis)
      rise += std::abs(fitted_[axis]) * static_cast<double>(extents_[axis]);
    // Multiples of this add up exactly.
    const long double quantum = std::exp2(std::logb(rise) - 50);
    for (std::size_t axis = 0; axis < extents_.size() && rise > 0; ++axis)
      rounded_[axis] = std::round(fitted_[axis] / quantum) * quantum;
  }

  [[nodiscard]] long double at(std::size_t i) const { return valueOf(fitted_, i); }
  [[nodiscard]] double roundedAt(std::size_t i) const {
    return static_cast<double>(valueOf(rounded_, i));
  }

  // The squares of this rank's distances from the plane, and of its values.
  [[nodiscard]] std::array<double, 2> squares() const {
    std::array<double, 2> sums{};
    const auto channels = static_cast<std::size_t>(data_.shape.channels);
    for (auto i = static_cast<std::size_t>(channel_); i < z_.size(); i += channels) {
      if (std::isnan(z_[i])) continue;
      sums[0] += static_cast<double>(std::pow(z_[i] - at(i), 2));
      sums[1] += z_[i] * z_[i];
    }
    return sums;
  }

 private:
  // The slopes along each axis, and the level.
  using Coefficients = std::array<long double, 4>;

  [[nodiscard]] long double valueOf(const Coefficients& of, std::size_t i) const {
    return of[0] * placeOf(i, 0) + of[1] * placeOf(i, 1) + of[2] * placeOf(i, 2) + of[3];
  }

  [[nodiscard]] double residualAt(std::size_t i) const {
    return static_cast<double>(z_[i] - at(i));
  }

  // From the middle.
  [[nodiscard]] double placeOf(std::size_t i, std::size_t axis) const {
    std::int64_t pixel = (begin_ + static_cast<std::int64_t>(i)) / data_.shape.channels;
    for (std::size_t before = 0; before < axis; ++before) pixel /= extents_[before];
    const std::int64_t middle = extents_[axis] / 2;
    return static_cast<double>(pixel % extents_[axis] - middle);
  }

  [[nodiscard]] double medianBy(const std::function<double(std::size_t)>& valueAt,
                                double ofNone = 0) const {
    return medianOf(data_.values, valueAt, channel_, data_.shape.channels).value_or(ofNone);
  }

  // Returns by how much it has moved one half against the other.
  double refine(std::size_t axis) {
    if (extents_[axis] < 2) return 0;
    const auto acrossMiddle = [&](const auto& valueAt) {
      const auto ofHalf = [&](bool upper) {
        const auto within = [&](std::size_t i) {
          return (placeOf(i, axis) >= 0) == upper && !std::isnan(z_[i]) ? valueAt(i) : NAN;
        };
        return medianBy(within, NAN);
      };
      const double upper = ofHalf(true);
      return upper - ofHalf(false);
    };
    const double rise = acrossMiddle([&](std::size_t i) { return residualAt(i); });
    const double run = acrossMiddle([&](std::size_t i) { return placeOf(i, axis); });
    if (!std::isfinite(rise / run)) return 0;
    fitted_[axis] += rise / run;
    return std::abs(rise);
  }

  const Array& data_;
  std::int64_t channel_;
  Reading z_;
  std::int64_t begin_ = ownedRange(data_.values).begin;
  std::array<std::int64_t, 3> extents_{data_.shape.columns, data_.shape.rows, data_.shape.slices};
  Coefficients fitted_{};
  Coefficients rounded_{};
};

}  // namespace

bool ignoresPlanes(const Regularised& problem) {
  return vanishingMomentsOf(problem) == 2 && !problem.hasOperator() && problem.ridge == 0 &&
         std::isinf(problem.lower) && std::isinf(problem.upper);
}

Vector planeUnder(const Array& data) {
  Vector plane = duplicate(data.values);
  const Reading z(data.values);
  const Writing values(plane);
  const auto channels = static_cast<std::size_t>(data.shape.channels);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const ResistantPlane fitted(data, static_cast<std::int64_t>(channel));
    std::array sums = fitted.squares();
    sumInPlace(commOf(plane), sums);
    const bool isPlane = std::sqrt(sums[0]) <= PETSC_MACHINE_EPSILON * std::sqrt(sums[1]);
    for (std::size_t i = channel; i < values.size(); i += channels) {
      values[i] = !isPlane           ? fitted.roundedAt(i)
                  : std::isnan(z[i]) ? static_cast<double>(fitted.at(i))
                                     : z[i];
    }
  }
  return plane;
}

}  // namespace cosplit
