#pragma once

#include <array>
#include <vector>
#include "cosplit/shape.hpp"

namespace cosplit {

/// A number for each axis: down, across and deep.
using AxisFactors = std::array<double, 3>;

/// From the size of a voxel along each axis of an array, the slowest first.
AxisFactors factorsOf(const std::vector<double>& sizes);

/// Where the samples lie. By default evenly, and then both vectors, which only a series has, are
/// null. They have an entry for each value of the data.
struct Spacing {
  Vector positions{};
  /// From each sample to the next, over the median step. After the last, 1.
  Vector steps{};
  double median = 1;
  /// The least of `steps`.
  double shortest = 1;
  /// On the differences along each axis: the least size of a voxel over its size along that axis.
  AxisFactors factors{1, 1, 1};

  [[nodiscard]] bool isIsotropic() const { return factors == Spacing{}.factors; }

  /// Collective. Throws InputError unless the positions rise throughout, or fall throughout.
  static Spacing of(Vec positions);
  /// From that of one channel. Collective.
  [[nodiscard]] Spacing forChannelsOf(const Shape& shape) const;
  [[nodiscard]] Spacing share() const {
    return {Vector::share(positions), Vector::share(steps), median, shortest, factors};
  }
};

/// Every value that lies a multiple of `channels` from the first.
std::vector<double> ofFirstChannel(std::vector<double> values, std::int64_t channels);

}  // namespace cosplit
