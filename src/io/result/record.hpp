#pragma once

#include <string>

#include "cosplit/split.hpp"
#include "io/result/axes.hpp"
#include "problems/scores/score.hpp"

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
  double heldOut = notMeasured;
  /// Of a point that a search chose: where it lies, and what was tried.
  double chosenChi = notMeasured;
  double chosenMu = notMeasured;
  std::vector<Trial> trials{};

  [[nodiscard]] bool done() const { return reason != Reason::pending; }
  /// NaN for `none`.
  [[nodiscard]] double valueOf(Score score) const;
  /// Its point, with what the search chose in place of `searchedFor`.
  [[nodiscard]] Point resolved(Point point) const;
};

/// A record for each point. They lie wherever they were read, since there may be millions.
using Records = std::vector<const Record*>;

/// The theory and the outcome of the last solve of `split`.
Record recordOf(Split& split);

}  // namespace cosplit
