// The rates of all solvers side by side.
#pragma once

#include <string>
#include <vector>

#include "cosplit/theory.hpp"

namespace cosplit {

struct RateRow {
  std::string_view solver;
  Step step;
  StepRange allowed;
  double averaging = 0;
  double iterations = 0;
};

struct RateTable {
  /// At each of `steps` that a solver allows, or without any at its best one. The iterations are
  /// those that reduce the error by `reduction`. Throws InputError for impossible arguments.
  RateTable(const Constants& constants, const std::vector<double>& steps, double reduction);

  std::vector<RateRow> rows;
  /// A line for each solver that has none.
  std::string leftOut;
};

}  // namespace cosplit
