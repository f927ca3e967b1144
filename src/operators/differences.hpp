#pragma once

#include <vector>

#include "petsc/vectors.hpp"

namespace cosplit {

/// An axis of the values in a vector: the next one along it lies `stride` on, within each `period`.
struct DifferenceAxis {
  std::int64_t stride = 1;
  std::int64_t period = 1;
  double factor = 1;
  /// Whether the first value follows the last. If not, the last has the difference 0.
  bool wraps = false;
};

/// D: half the forward differences along each axis, times its factor, of vectors like `layout`.
/// Each `run` values give as many differences along the first axis, then along the second, and so
/// on. Collective.
Matrix createDifferences(Vec layout, std::vector<DifferenceAxis> axes, std::int64_t run = 1);

/// ‖D‖² along one axis of `length` samples that does not wrap.
double differenceNormSquared(std::int64_t length);

}  // namespace cosplit
