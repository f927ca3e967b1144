#pragma once

#include "problems/models/regularised.hpp"

namespace cosplit {

/// As much of a problem as it takes to choose χ and μ for it: tiles of large data, or all of small.
/// Every rank has all of it, and the same on any rank count.
///
/// The tiles of an image or a volume are its channels, and those of a signal follow each other.
/// Under a blur each has a margin of gaps, which makes its boundary unknown.
struct Sample {
  Regularised problem;
  /// Null if the job has none. NaN in the margins.
  Vector truth{};
  /// How many neighbours of a signal were averaged into each value.
  std::int64_t bin = 1;
  /// The ranks of the job.
  MPI_Comm group = MPI_COMM_NULL;
  /// If not, it is spread over them.
  bool isOnEachRank = false;

  /// Collective. A matrix, as the operator or the prior, cannot be cut, so its sample is `uncut`.
  /// With `mayBin`, a signal whose features are longer than a tile is made coarser.
  static Sample of(const Regularised& problem, Vec truth, bool mayBin);
  /// The problem itself, spread over the ranks as it is.
  static Sample uncut(const Regularised& problem, Vec truth);

  [[nodiscard]] bool showsNoise() const { return isOnEachRank && !problem.hasOperator(); }

  /// The penalty that does to the sample what `penalty` does to the problem.
  [[nodiscard]] Penalty scaled(Penalty penalty) const;
};

/// As `withData`, in the form that is quickest to solve.
Regularised forTrials(const Regularised& problem, Vector values, Vector weights);

}  // namespace cosplit
