#pragma once

#include "io/export/sheet.hpp"
#include "problems/changes/change_points.hpp"
#include "store/timeline.hpp"

namespace cosplit {

/// One item of a job, whole. The channels of a sample lie side by side.
struct WholeSignal {
  /// NaN in gaps.
  std::vector<double> data;
  /// Empty if the job has none.
  std::vector<double> weights{};
  Timeline timeline{};
  /// Its order says whether the changes are jumps or bends.
  NoiseHints noise{};
  /// If there is no noise to judge them by, the changes are all those of this solution.
  std::vector<double> solution{};
  double mu = 0;
};

/// A row for each change that is at least `least` in size. They follow the positions upwards.
Sheet changeTable(WholeSignal signal, double least);

/// Throws InputError unless such a solution has change points.
void requireChanges(const Shape& shape, bool isCoupled);

}  // namespace cosplit
