// A job's answer: the solution of each item at its best point.
#pragma once

#include "cosplit/job_spec.hpp"
#include "io/result/point_table.hpp"
#include "kernels/buffer.hpp"
#include "petsc/vectors.hpp"
#include "store/inventory.hpp"

namespace cosplit {

struct Fit {
  struct Item {
    Point point;
    Record record;
    History history;
  };

  Header header;
  std::vector<Item> items;
  /// The entries of a solution that this rank has; and those of each item in turn.
  Range owned;
  kernels::Buffer values;
  /// What may make it useless, beyond the reasons.
  std::vector<std::string> warnings;
  /// As in SweepJob.
  Vector positions;

  [[nodiscard]] std::span<double> valuesOf(std::size_t item) const {
    return {values.get() + item * count(owned), count(owned)};
  }
};

/// With all ranks on each point. It writes no file, unless the job has an output. `progress` is as
/// in WorkerOptions, on rank 0. Collective. Throws Interrupted if it was asked to stop.
Fit fit(MPI_Comm comm, const JobSpec& spec, const std::function<void(double)>& progress);

}  // namespace cosplit
