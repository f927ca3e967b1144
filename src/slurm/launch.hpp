// How ranks are started, which differs between sites and between builds of MPI.
#pragma once

#include "io/system/process.hpp"

namespace cosplit {

bool startedByMpirun();

/// Before MPI starts: whether there is nothing that this process should and can join. In a task's
/// script, one that has no use for ranks leaves the step's single start of MPI to another.
bool startsAlone(bool usesRanks = true);

/// After MPI starts: throws InputError if srun has started copies that do not see each other.
void refuseUnjoinedTasks();

/// For that many ranks in a job of Slurm. `wanted` is srun, mpirun or a command; empty chooses.
Words launcherFor(const std::string& wanted, std::int64_t ranks);

}  // namespace cosplit
