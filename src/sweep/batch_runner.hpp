#pragma once

#include <deque>

#include "sweep/unit_run.hpp"

namespace cosplit {

/// Takes one group of ranks through its units, several at once where the model works in batches.
/// Calls are collective.
class BatchRunner {
 public:
  /// Without `checkpoints` it reads and writes no file. A lone run solves into any `room`.
  BatchRunner(const SweepJob& job, std::vector<Unit> units, Checkpoints* checkpoints,
              Vec room = nullptr);

  /// Gives idle runs new units, and says whether any run is busy.
  bool refill();
  [[nodiscard]] bool busy() const;
  /// Takes a block of iterations in each run, and says whether a point finished.
  bool advance(const std::function<void(UnitRun::Finished)>& keep);
  /// See UnitRun::checkpoint.
  void checkpoint(double worthwhile);

  /// Of the predicted cost; NaN where that is not known.
  double shareDone();

 private:
  void runBatch();

  const SweepJob& job_;
  std::vector<Unit> queue_;  // the next one last
  std::deque<UnitRun> runs_;
  double totalCost_ = 0;
  double doneCost_ = 0;
};

}  // namespace cosplit
