// From a job to what a group of ranks needs in order to work on it.
#pragma once

#include "job/data/sources.hpp"
#include "job/options/validation.hpp"
#include "store/store.hpp"
#include "sweep/sweep_job.hpp"

namespace cosplit {

struct AssemblyOptions {
  Purpose purpose = Purpose::sweep;
  /// Null for a job in memory.
  const Store* store = nullptr;
  /// If so, nothing is written beside the store.
  bool dryRun = false;
  /// If not, the data is not hashed, and the settings must not be stored.
  bool fingerprinted = true;
  /// If so, -overwrite spares what the store has of this same job.
  bool isTask = false;
};

/// Reads the data, builds the model, and checks that every point can be solved as asked. `spec` is
/// validated and outlives the result, and its inner options are in PETSc's database.
/// Collective on the group of `sources`.
SweepJob assemble(Sources& sources, const JobSpec& spec, const AssemblyOptions& options);

}  // namespace cosplit
