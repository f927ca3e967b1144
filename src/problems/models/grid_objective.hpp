#pragma once

#include "operators/grid/mirror.hpp"
#include "problems/models/regularised.hpp"
#include "terms/objective.hpp"

namespace cosplit {

/// An objective on a periodic grid, where a blur and differences are diagonal in the Fourier
/// transform. What lies outside the windows of the terms has no effect on any. Calls are
/// collective.
class GridObjective : public Objective {
 public:
  using Levels = std::vector<double>;

  explicit GridObjective(const Regularised& problem);

  /// The unknown becomes x less the `wanted` level in each channel. `data` is that of x less
  /// `taken`.
  void setData(const Regularised& problem, const Array& data, const Levels& taken, Levels wanted);

  [[nodiscard]] const PeriodicGrid& grid() const { return convolution->grid(); }
  /// A·x for an x that is constant in each channel.
  [[nodiscard]] Vector imageOfLevels(const Levels& values) const;
  /// A solution, mirrored all over the grid.
  void embed(Vec point, Vec pixels) const;

  std::shared_ptr<Convolution> convolution;
  /// Where the solution lies, and where the prior and the bounds act.
  Window solution;
  Window domain;
  AxisFactors factors;
  std::unique_ptr<Mirror> mirror;
  /// An operator that is no blur. The loss then lies as the data does, and not on the grid.
  std::shared_ptr<Forward> general;
  /// `forward`, but without setting the margin that mirrors the domain.
  Matrix unmirrored;
  /// Proven bounds on AᵀA in the domain.
  Spectrum spectrum;
  /// Whether the loss is plain least squares of the whole grid, which the solve for x takes in.
  bool lossInSolve = false;
  /// The least weight of a value of the data; 0 if one is missing.
  double leastWeight = 1;
  Levels levels;

 private:
  void layOut(const Regularised& problem);
  void setBlur();
  void setPrior(const Regularised& problem);
  void setBox(const Regularised& problem);
  [[nodiscard]] Vector asLoss(Vec array) const;
};

}  // namespace cosplit
