#pragma once

#include <map>

#include "cosplit/job_spec.hpp"
#include "io/input.hpp"
#include "io/matrix_input.hpp"

namespace cosplit {

/// The arrays and matrices of a job, for one group of ranks. Each can be taken once.
class Sources {
 public:
  /// Brings what is in memory to the group. That is collective on all ranks of the job; the other
  /// calls are on those of the group. `spec` must outlive it.
  Sources(MPI_Comm group, const JobSpec& spec);

  [[nodiscard]] MPI_Comm comm() const { return group_; }

  Input input();
  /// Nothing where the job has none.
  std::optional<Input> weights();
  std::optional<Input> positions();
  Array truth();
  Input kernel(const Blur& blur);
  /// `option` is that of the matrix, with its dash.
  MatrixInput matrix(const MatrixSpec& spec, const std::string& option);

 private:
  Input array(const ArraySpec& spec, const std::string& option, const ArrayLocation& location,
              Missing missing);
  [[nodiscard]] ArrayLocation besideInput(ArraySpec array) const;

  MPI_Comm group_;
  const JobSpec& spec_;
  std::map<std::string, Array> arrays_;
  std::map<std::string, MatrixInput> matrices_;
};

}  // namespace cosplit
