// Denoises a signal by dynamic programming over piecewise linear functions, in quadruple precision.
// It shares neither code nor method with the direct solver.
#pragma once

#include "support.hpp"

namespace cosplit::test {

struct WeightedSignal {
  /// NaN in gaps.
  Values data;
  Values weights;
  Values positions;
  double medianStep = 1;
};

/// With NaN in the gaps.
Values solveByProgramme(const WeightedSignal& signal, Penalty penalty);

/// For an `x` without gaps.
double objectiveOf(const WeightedSignal& signal, Penalty penalty, const Values& x);

}  // namespace cosplit::test
