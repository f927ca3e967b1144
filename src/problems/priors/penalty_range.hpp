#pragma once

#include "cosplit/model.hpp"
#include "problems/models/regularised.hpp"

namespace cosplit {

/// The values of χ and μ that suit a prior, as multiples of units that go by the noise.
struct PenaltyRange {
  /// Those of a grid.
  double firstChi = 0;
  double lastChi = 0;
  std::size_t chis = 0;
  std::vector<double> mu;
  /// How far a grid or a search may go.
  double leastChi = 0;
  double mostChi = 0;
  double leastMu = 0;
  /// Of a search: where it starts, its steps in octaves, and the power of χ that its first μ
  /// follows.
  Penalty start;
  int octaves = 1;
  double muPower = 0;
};

PenaltyRange usualRange(const Regularised& problem);

}  // namespace cosplit
