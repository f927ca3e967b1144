#pragma once

#include "arrays/neighbours.hpp"
#include "cosplit/problem.hpp"
#include "problems/models/centring.hpp"
#include "problems/models/regularised.hpp"

namespace cosplit {

/// The sizes that steps and tolerances go by. Calls are collective.
class Scales {
 public:
  /// `highest` bounds AᵀA. Roughness is that of `data`, measured on first use.
  Scales(const Regularised& problem, double highest, const Centred& centred, const Array& data);

  /// How far neighbours of the unknown typically lie apart; 0 for constant data.
  [[nodiscard]] double roughness(double chi) const { return stepAt(chi) / gain_; }
  /// The same in the data, rounded so that it is the same on any rank count.
  [[nodiscard]] double coarseRoughness(double chi) const { return coarsened(stepAt(chi)) / gain_; }
  /// The roughness, or for constant data its level.
  [[nodiscard]] double deviation(double chi) const;
  /// That of the weighted loss at a typical value.
  [[nodiscard]] double curvature(double chi) const;
  /// How far from the rest a value of the unknown has to lie to be an outlier. Infinite where
  /// outliers are too slight to matter.
  [[nodiscard]] double outlierLength() const;
  /// The norm of the data as it is worked on.
  [[nodiscard]] double size() const { return size_; }

  /// Sets the problem's scales, by the length δ that χ moves a value.
  void setTolerances(Problem& problem, double chi, bool withSpread) const;

 private:
  [[nodiscard]] double stepAt(double chi) const;
  [[nodiscard]] const std::vector<double>& steps() const;
  [[nodiscard]] double level() const;
  [[nodiscard]] double curvatureAt(double step) const;

  Array data_;
  LossOptions loss_;
  double weight_;
  double ridge_;
  double gain_;
  /// The mean of the diagonal of AᵀA.
  double diagonal_ = 1;
  double rootOfValues_;
  double spread_;
  double size_;
  /// That of the weighted loss, by medians, so that no outlier or rough region lowers it.
  double typicalCurvature_;
  /// The least δ for the objective. χ moves values much farther than δ where an operator sees
  /// little, or where the loss has no curvature.
  double leastDelta_;
  mutable std::optional<std::vector<double>> steps_;
  mutable std::optional<double> level_;
};

}  // namespace cosplit
