#pragma once

#include "arrays/spacing.hpp"
#include "cosplit/model.hpp"
#include "kernels/taut/string.hpp"

namespace cosplit {

/// What a signal may have beside its values.
struct Sampling {
  /// One above 0 for each value that is not missing, or null for all 1.
  Vector weights{};
  Spacing spacing{};
  /// What was taken off the values. A direct solver adds it back.
  double level = 0;
};

/// Solves the denoising of a signal exactly, on the samples that are not NaN. Gaps are then filled
/// with straight lines, and the bound on the error leaves them out. Calls are collective.
class ExactSignal {
 public:
  ExactSignal(Vec signal, const Sampling& sampling, bool gaps);

  DirectSolver::Result solve(Penalty penalty, Vec solution, bool tuned) const;
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const;

 private:
  void collectSamples(const Sampling& sampling);
  [[nodiscard]] kernels::taut::String shareAt(Penalty penalty, std::span<const double> all) const;

  Vector signal_;
  Vector positions_;
  double level_;
  bool gaps_;
  bool uniform_;
  double leastWeight_ = 1;
  double mostWeight_ = 1;
  // Unless it is uniform, the observed samples of this rank.
  std::vector<double> data_;
  std::vector<double> weights_;
  std::vector<double> lengths_;
  // Whether no rank before, or none after, has any.
  bool first_ = true;
  bool last_ = true;
};

}  // namespace cosplit
