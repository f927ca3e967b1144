#pragma once

#include <petscvec.h>

#include <cstdint>
#include <limits>
#include <span>

namespace cosplit {

inline constexpr double notMeasured = std::numeric_limits<double>::quiet_NaN();

/// What an engine finds out about iteration k.
struct Measurement {
  std::int64_t iteration = 0;
  /// Whether `objective` and `error` are wanted. An engine may supply them anyway.
  bool detailed = false;
  double residual = notMeasured;      ///< ‖x_{k+1} − x_k‖
  double stateNorm = notMeasured;     ///< ‖x_k‖
  double estimateNorm = notMeasured;  ///< ‖y_k‖
  double inexact = 0;                 ///< what inner solves may have added to x_{k+1}
  double objective = notMeasured;     ///< F(y_k)
  double error = notMeasured;         ///< ‖y_k − reference‖
  double solutionNorm = notMeasured;  ///< optional: ‖y_k + origin‖, where the problem has one
};

/// Carries out the iterations of one solve. It never decides when to stop.
/// The generic engine calls the method; a problem may offer a fused one. Calls are collective.
class Engine {
 public:
  virtual ~Engine() = default;

  /// The most iterations that one `advance` may take.
  [[nodiscard]] virtual int blockLength() const = 0;

  /// Takes `state` as x_k for k = `iteration`. The engine may use that vector until it ends.
  /// `reference` may be null.
  virtual void load(Vec state, std::int64_t iteration, Vec reference) = 0;

  /// Iterates up to the last of `wanted`, and fills them in. They ascend, and the first is not
  /// before the current iteration. Inner solves should add less than `accuracy` to a step.
  virtual void advance(std::span<Measurement> wanted, double accuracy) = 0;

  /// Optional: rehearses the `advance` with these arguments, for work that is shared between
  /// solves.
  virtual void prepare(std::span<const Measurement> /*wanted*/) {}

  /// Puts the current x_k into the vector that `load` was given.
  virtual void storeState() = 0;
};

}  // namespace cosplit
