#pragma once

#include <cstddef>

#include "cosplit/problem.hpp"

namespace cosplit {

/// The weight χ of the Huber penalty, and the size μ up to which it is quadratic.
struct Penalty {
  double chi = 0;
  double mu = 1;
};

/// The problems that share one set of data and differ in (χ, μ). Calls are collective.
class Model {
 public:
  virtual ~Model() = default;

  /// Cheap enough to call for every point of a plan. Throws InputError for a bad penalty.
  [[nodiscard]] virtual Problem at(Penalty penalty) const = 0;

  /// Where the solution is a denoising of the data: its divergence in the data, for SURE.
  [[nodiscard]] virtual bool hasDegreesOfFreedom() const { return false; }
  [[nodiscard]] virtual double degreesOfFreedom(Penalty /*penalty*/, Vec /*solution*/) const {
    return notMeasured;
  }

  /// How many points should be under way at once. After Split::prepare on each of them,
  /// `runBatch` does their expensive work together.
  [[nodiscard]] virtual std::size_t batchSize() const { return 1; }
  virtual void runBatch() const {}
};

}  // namespace cosplit
