#pragma once

#include <map>

#include "cosplit/job_spec.hpp"
#include "io/input.hpp"
#include "io/matrix_input.hpp"
#include "job/data/lent_array.hpp"

namespace cosplit {

/// The arrays and matrices of a job, for one group of ranks. Each can be taken once.
class Sources {
 public:
  /// Brings what is in memory to the group. That is collective on all ranks of the job; the other
  /// calls are on those of the group. `spec` must outlive it.
  Sources(MPI_Comm group, const JobSpec& spec);

  [[nodiscard]] MPI_Comm comm() const { return group_; }

  Input input();
  /// These take the axes of the `data` unless they state their own. Nothing where the job has none.
  std::optional<Input> weights(const Input& data);
  std::optional<Input> positions();
  /// `data` is null where -degrade makes it from the truth. -axes then applies to the truth.
  Input truth(const Input* data);
  Input kernel(const Blur& blur, const Input& data);
  /// `option` is that of the matrix, with its dash.
  MatrixInput matrix(const MatrixSpec& spec, const std::string& option);

 private:
  Input array(const ArraySpec& spec, const std::string& option, ArrayLocation location,
              Missing missing, const AxesWish& wish = {});
  [[nodiscard]] ArrayLocation besideInput(ArraySpec array) const;

  MPI_Comm group_;
  const JobSpec& spec_;
  std::map<std::string, LentArray> arrays_;
  std::map<std::string, MatrixInput> matrices_;
};

}  // namespace cosplit
