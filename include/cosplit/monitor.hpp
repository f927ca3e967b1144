#pragma once

#include <cstdint>
#include <functional>

#include "cosplit/engine.hpp"

namespace cosplit {

/// One iteration, as monitors and the history see it.
struct Progress {
  std::int64_t iteration = 0;
  double residual = notMeasured;    ///< ‖x_{k+1} − x_k‖
  double objective = notMeasured;   ///< F(y_k)
  double errorBound = notMeasured;  ///< the certificate for y_k
  double error = notMeasured;       ///< ‖y_k − x̂‖, with a reference
  double bound = notMeasured;       ///< r^k·‖x_0 − x*‖, with a reference
};

/// The iterations to look at. Unless it is `never`, the last iteration of a solve is one of them.
class Schedule {
 public:
  static Schedule never() { return Schedule(0); }
  /// Multiples of `period`; 0 is `never`.
  static Schedule every(std::int64_t period) { return Schedule(period); }
  /// Each of the first 16, then 8 for each doubling of the count: under 512 for any solve.
  static Schedule thinning() { return Schedule(-1); }

  [[nodiscard]] bool empty() const { return period_ == 0; }
  [[nodiscard]] bool periodic() const { return period_ > 0; }
  /// The first one from `iteration` on, or `neverIterations`.
  [[nodiscard]] std::int64_t next(std::int64_t iteration) const;

 private:
  explicit Schedule(std::int64_t period) : period_(period) {}

  std::int64_t period_;
};

/// Called on every rank, with the same values.
struct Monitor {
  std::function<void(const Progress&)> observe;
  Schedule schedule = Schedule::every(1);
};

}  // namespace cosplit
