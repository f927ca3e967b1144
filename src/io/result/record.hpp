#pragma once

#include <string>

#include "cosplit/split.hpp"

namespace cosplit {

/// What a result file says about one point, apart from its history and its solution.
struct Record {
  Reason reason = Reason::pending;
  bool fused = false;
  std::string solverUsed;
  std::int64_t iterations = -1;
  double objective = notMeasured;
  double errorBound = notMeasured;
  double seconds = notMeasured;
  double tau = notMeasured;
  double rate = notMeasured;
  double gap = notMeasured;
  double rateObserved = notMeasured;
  double alpha = notMeasured;
  double beta = notMeasured;
  double rho = notMeasured;
  double psnr = notMeasured;
  double sure = notMeasured;
  double objectiveBound = notMeasured;
  double whiteness = notMeasured;

  [[nodiscard]] bool done() const { return reason != Reason::pending; }
};

/// A record for each point. They lie wherever they were read, since there may be millions.
using Records = std::vector<const Record*>;

/// The theory and the outcome of the last solve of `split`.
Record recordOf(Split& split);

}  // namespace cosplit
