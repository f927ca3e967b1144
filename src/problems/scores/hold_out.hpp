// Cross-validation: how well a solution predicts values that it has not seen.
#pragma once

#include <vector>

#include "problems/scores/sample.hpp"

namespace cosplit {

/// Which values of a sample each fold holds out. They lie on a lattice, in cells of 2h − 1 pixels a
/// side for a noise length h, so that the noise at a cell's centre tells nothing of what is kept.
class HoldOut {
 public:
  HoldOut(const Sample& sample, std::int64_t noiseLength);

  struct Fold {
    /// Without those values. Without an operator or a robust loss, their neighbours' median stands
    /// in for them, which keeps the tuned paths, and chooses better than gaps do.
    Regularised problem;
    /// The places of the centres among this rank's values.
    std::vector<std::size_t> scored;
  };

  [[nodiscard]] std::int64_t folds() const { return folds_; }
  [[nodiscard]] Fold fold(std::int64_t index) const;

  /// The χ that acts on a fold as 1 does on all the data.
  [[nodiscard]] double factorOnChi() const;

  /// The summed error of a prediction of the data at the places that a fold scores: weighted
  /// squares, or the loss if that is a robust one. Of this rank.
  [[nodiscard]] double errorOf(Vec prediction, const std::vector<std::size_t>& scored) const;

 private:
  const Regularised& problem_;
  bool fills_;
  /// Whether the values lie in space, and all on this rank.
  bool hasNeighbours_;
  std::int64_t cell_;
  /// One cell in so many is held out.
  std::int64_t period_;
  std::int64_t folds_;
};

}  // namespace cosplit
