// Submits a sweep to Slurm.
#pragma once

#include "slurm/queue.hpp"
#include "slurm/sbatch_options.hpp"
#include "slurm/slurm_script.hpp"

namespace cosplit {

struct Submission {
  SlurmJob job;
  /// As in QueuedJob.
  std::string run{};
  /// The tasks to queue, ascending.
  std::vector<std::size_t> tasks{};
  /// At most this many tasks of an array run at once; 0 for no limit.
  std::int64_t maxRunning = 0;
  SbatchOptions passedOn{};
  /// The user's own options for the merge, beyond those.
  Words ofMerge{};
  /// What the merge will copy, and hold in memory.
  double mergedBytes = 0;
  double mergeMemory = 0;
};

/// The scripts, and the sbatch commands that `submit` would run. It writes nothing.
std::string describeSubmission(const Submission& submission);

/// Throws InputError if there is no sbatch, if it would refuse the tasks or the merge, or if the
/// queue has no room for them. It leaves nothing queued, and writes nothing.
void testSubmission(const Submission& submission);

/// Writes the scripts, and submits the arrays and a merge that follows all that are active. Returns
/// their job ids, the merge's last. If one is refused, it cancels the others. Otherwise it cancels
/// the earlier tasks that can never start.
Words submit(const Submission& submission, Queue& queue);

}  // namespace cosplit
