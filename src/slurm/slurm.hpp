// Submits a sweep to Slurm.
#pragma once

#include "slurm/slurm_script.hpp"

namespace cosplit {

struct Submission {
  SlurmJob job;
  /// The tasks to run, ascending.
  std::vector<std::size_t> tasks;
  /// At most this many tasks of an array run at once; 0 for no limit.
  std::int64_t maxRunning = 0;
  /// The user's own options for sbatch.
  Words passedOn;
};

/// NAME.h5.slurm, for the scripts and the logs.
Path slurmFolder(const Path& result);

/// The scripts, and the sbatch commands that `submit` would run. It writes nothing.
std::string describeSubmission(const Submission& submission);

/// Throws InputError if there is no sbatch, or if it would refuse the submission. It submits and
/// writes nothing.
void testSubmission(const Submission& submission);

/// Writes the scripts and submits the arrays and the merge that follows them. Returns their job
/// ids, the merge's last.
Words submit(const Submission& submission);

}  // namespace cosplit
