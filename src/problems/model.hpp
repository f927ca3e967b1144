#pragma once

#include <cstdint>
#include <vector>

#include "cosplit/problem.hpp"
#include "terms/huber.hpp"

namespace cosplit {

/// The problems that share one set of data and differ in (χ, μ).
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

/// Throws InputError unless χ ≥ 0 and μ > 0, both at sizes that arithmetic can handle.
void validate(Penalty penalty);

/// Throws InputError if the squares of such data overflow, or those of its rounding errors vanish.
void validateMagnitude(Vec data);

}  // namespace cosplit
