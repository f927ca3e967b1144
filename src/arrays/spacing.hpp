#pragma once

#include "cosplit/handle.hpp"

namespace cosplit {

/// Where the samples of a signal lie. By default evenly, and then both vectors are null.
struct Spacing {
  Vector positions{};
  /// From each sample to the next, over the median step. After the last, 1.
  Vector steps{};
  double median = 1;
  /// The least of `steps`.
  double shortest = 1;

  /// Collective. Throws InputError unless the positions rise throughout, or fall throughout.
  static Spacing of(Vec positions);
  [[nodiscard]] Spacing share() const {
    return {Vector::share(positions), Vector::share(steps), median, shortest};
  }
};

}  // namespace cosplit
