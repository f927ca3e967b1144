#pragma once

#include <optional>

#include "operators/grid/convolution.hpp"
#include "problems/models/regularised.hpp"
#include "terms/box.hpp"
#include "terms/canvas/variation.hpp"
#include "terms/canvas/wavelet.hpp"
#include "terms/loss_term.hpp"

namespace cosplit {

/// A regularised problem on a grid: all that does not depend on (χ, μ). The unknown is x less a
/// level for each channel. What lies outside the windows of the terms has no effect on any.
/// Calls are collective.
class GridObjective {
 public:
  using Levels = std::vector<double>;

  explicit GridObjective(const Regularised& problem);

  /// `data` is that of the unknown less `taken`. The scene works with `wanted` instead.
  void setData(const Regularised& problem, const Array& data, const Levels& taken, Levels wanted);

  [[nodiscard]] const PeriodicGrid& grid() const { return convolution->grid(); }

  /// A·x, for an x whose margin mirrors it where it must.
  [[nodiscard]] Vector imageOf(Vec x) const;
  /// Aᵀ·force, as a force on the domain alone.
  [[nodiscard]] Vector backProjected(Vec force) const;
  /// A·x for an x that is constant in each channel.
  [[nodiscard]] Vector imageOfLevels(const Levels& values) const;
  /// ‖pixels‖ over the domain.
  [[nodiscard]] double normInDomain(Vec pixels) const;

  /// A solution, mirrored all over the grid.
  void embed(Vec point, Vec pixels) const;

  std::shared_ptr<Convolution> convolution;
  /// Where the solution lies, and where the prior and the bounds act.
  Window solution;
  Window domain;
  std::unique_ptr<Mirror> mirror;

  /// An operator that is no blur. The loss then lies as the data does, and not on the grid.
  std::shared_ptr<Forward> general;
  /// A, or null for the identity; and proven bounds on AᵀA in the domain.
  Matrix forward;
  Spectrum spectrum;
  std::shared_ptr<LossTerm> loss;
  /// Whether the loss is plain least squares of the whole grid, which the solve for x takes in.
  bool lossInSolve = false;
  /// The least weight of a value of the data; 0 if one is missing.
  double leastWeight = 1;

  std::unique_ptr<Differences> differences;
  Matrix differenceMatrix;
  /// As in CanvasVariation.
  std::vector<double> lengths;
  double shortest = 1;
  /// Null for total variation.
  std::shared_ptr<Analysis> wavelet;
  /// Null if nothing concerns single pixels.
  std::shared_ptr<Box> box;
  Levels levels;

 private:
  void layOut(const Regularised& problem);
  void setPrior(const Regularised& problem);
  void setBox(const Regularised& problem);
  [[nodiscard]] Vector asLoss(Vec array) const;
};

}  // namespace cosplit
