#pragma once

#include <functional>

#include "store/store.hpp"
#include "sweep/pacer.hpp"
#include "sweep/plan.hpp"
#include "sweep/sweep_job.hpp"

namespace cosplit {

struct WorkerOptions {
  Intervals intervals;
  /// The job is one point, which can go straight into the result. It is announced only if it has
  /// to leave something in the store.
  bool single = false;
  /// Its number among the groups of the task.
  std::size_t group = 0;
  /// Optional: called often with the share of this worker's predicted cost that is done.
  std::function<void(double)> progress{};
};

/// Solves `units` on the job's ranks and stores the points. Returns false if a signal stopped it,
/// after saving what it had. Collective.
bool work(const SweepJob& job, const Store& store, std::vector<Unit> units,
          const WorkerOptions& options);

}  // namespace cosplit
