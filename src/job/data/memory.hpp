// The memory that a job will take, from its options and shapes alone.
#pragma once

#include "job/data/job_data.hpp"
#include "job/options/validation.hpp"

namespace cosplit {

/// The bytes of one of that many ranks that solve a point together, start-up included.
double memoryOfRank(const JobData& job, Purpose purpose, int ranks);

/// Throws InputError if the state of a volume's solve would be past PETSc's indices.
void requireIndexable(const JobData& job);

/// The same, and throws, naming a rank count that would do, if the job's ranks lack that.
/// Collective.
void requireMemoryFor(const JobData& job, Purpose purpose);

}  // namespace cosplit
