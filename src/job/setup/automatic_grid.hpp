// The values of χ and μ that cosplit chooses, in proportion to the noise.
#pragma once

#include <cmath>
#include <set>
#include "problems/priors/penalty_range.hpp"
#include "problems/scores/search.hpp"
#include "store/best.hpp"

namespace cosplit {

/// The sizes in an item's data that set the units of a grid.
struct DataScale {
  /// The deviation of the noise at weight 1, and the typical weight.
  double sigma = 0;
  double weight = 1;
  /// The mean size of a value, for a loss of counts.
  double level = 0;

  /// Collective.
  static DataScale of(const Array& data, Vec weights, double sigma, const std::string& loss);
  [[nodiscard]] double deviation() const { return sigma / std::sqrt(weight); }
};

class AutomaticGrid {
 public:
  /// Unless the loss's scale is `fixed`, it follows the noise.
  AutomaticGrid(const Regularised& problem, const DataScale& scale, bool fixed);

  /// Adds the values that the same problem needs on data of that scale, unless that is more than
  /// `mostRatio` times larger or smaller. Says whether it has.
  bool cover(const DataScale& scale, double mostRatio);

  /// For both axes, with a plain μ of 0.
  [[nodiscard]] SearchSpace space() const;
  /// Makes χ span that many octaves to each side of a search's choice, and μ come near it.
  void centreOn(Penalty best, int octaves);

  [[nodiscard]] std::vector<double> chi() const;
  /// Without 0.
  [[nodiscard]] std::vector<double> mu() const;

  /// Adds values beyond that edge of a sorted axis, unless it is at its limit.
  void widen(std::vector<double>& axis, Edge edge) const;

 private:
  [[nodiscard]] Penalty unitsFor(const DataScale& scale) const;

  PenaltyRange plan_;
  LossOptions loss_;
  bool fixed_;
  double gain_;
  double gainOfPrior_;
  Penalty units_;
  /// The powers of 2 and of 10 by which the plan's χ and μ are repeated.
  std::set<int> chiShifts_{0};
  std::set<int> muShifts_{0};
};

}  // namespace cosplit
