// The arrays and matrices that a program lends to a job.
#pragma once

#include "cosplit/job_spec.hpp"
#include "io/input.hpp"

namespace cosplit {

/// The member that the option of that name reads; "kernel" makes the operator a blur. They throw
/// InputError for any other name.
ArraySpec& arrayNamed(JobSpec& spec, std::string_view name);
MatrixSpec& matrixNamed(JobSpec& spec, std::string_view name);

/// Values in memory, for one group of ranks. Those that lie as a solve needs them are not copied.
class LentArray {
 public:
  /// Collective on the ranks of the values. `array` must outlive it.
  LentArray(MPI_Comm group, const ArraySpec& array, std::string option, const JobSpec& job);

  /// Collective on the group.
  Input open(Missing missing, const AxesWish& wish);

 private:
  [[nodiscard]] Arrangement settle(const AxesWish& wish) const;

  MPI_Comm group_;
  const ArraySpec& array_;
  std::string option_;
  ArrayFacts facts_;
  /// The values, either spread by rows over the group or whole on each rank.
  Vector brought_;
  Vector whole_;
};

}  // namespace cosplit
