#pragma once

#include "job/setup/assembly.hpp"
#include "petsc/options.hpp"
#include "sweep/sweep.hpp"

namespace cosplit {

/// Throws InputError if the name of an HDF5 file promises another format.
void requireHdf5Name(const Path& path);

/// Throws InputError unless the job can write there. Collective.
Store storeOf(MPI_Comm world, const JobSpec& spec);

/// A job that is set up on every group of ranks, with the store of its points. Calls are
/// collective.
class StoredJob {
 public:
  /// With `dryRun` it writes nothing.
  StoredJob(MPI_Comm world, const JobSpec& spec, Purpose purpose, const Spreading& spreading,
            bool dryRun = false);

  [[nodiscard]] const Store& store() const { return store_; }
  [[nodiscard]] const Teams& teams() const { return teams_; }
  [[nodiscard]] SweepJob& sweepJob() { return sweepJob_; }

  /// See runSweep, and SweepOptions for the callbacks.
  SweepOutcome run(std::function<void(const Workload&)> starting,
                   std::function<void(double)> progress = {});

  /// How many of the stored points count as certified, but with a bound that misses this job's
  /// tolerance by far. cosplit 0.1 left such points on data with an offset or outliers.
  [[nodiscard]] std::size_t countLoosePoints(const Ledger& ledger) const;

 private:
  Teams teams_;
  std::optional<Task> task_;
  Store store_;
  JobSpec spec_;
  ScopedOptions innerOptions_;
  SweepJob sweepJob_;
};

}  // namespace cosplit
