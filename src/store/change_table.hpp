#pragma once

#include "io/export/sheet.hpp"
#include "problems/changes/change_points.hpp"
#include "text/positions.hpp"

namespace cosplit {

/// One item of a job, whole.
struct WholeSignal {
  /// NaN in gaps.
  std::vector<double> data;
  /// Each is empty if the job has none.
  std::vector<double> weights{};
  std::vector<double> positions{};
  PositionKind kind = PositionKind::number;
  NoiseHints noise{};
  /// If there is no noise to judge them by, the jumps are all those of this solution.
  std::vector<double> solution{};
  double mu = 0;
};

/// A row for each jump that is at least `least` in size. They follow the positions upwards.
Sheet changeTable(WholeSignal signal, double least);

/// Named x, date or time.
Sheet::Column positionColumn(std::vector<double> positions, PositionKind kind);

}  // namespace cosplit
