#pragma once

#include <optional>

#include "cosplit/job_spec.hpp"
#include "store/inventory.hpp"
#include "sweep/teams.hpp"
#include "sweep/worker.hpp"

namespace cosplit {

/// What a run is about to do.
struct Workload {
  std::size_t points = 0;   ///< of this run's share
  std::size_t pending = 0;  ///< of those
  /// Of the busiest group, in rough seconds on one core.
  double predictedCost = 0;
  /// Further bytes, at the peak.
  double disk = 0;
};

struct SweepOptions {
  /// With it, the run solves that share only, and does not merge.
  std::optional<Task> task{};
  bool overwrite = false;
  Intervals intervals{};
  /// Both are optional, and called on rank 0.
  std::function<void(const Workload&)> starting{};
  std::function<void(double)> progress{};
};

/// On rank 0, the state at the end and the points that this run answers for. Empty on the others.
struct SweepOutcome {
  Ledger ledger;
  std::vector<std::size_t> share;
};

/// Computes what the store lacks, and merges. The job's costs must be predicted. Collective on all
/// teams. Throws Interrupted if a signal stopped it.
SweepOutcome runSweep(const Teams& teams, SweepJob& job, const Store& whole,
                      const SweepOptions& options);

}  // namespace cosplit
