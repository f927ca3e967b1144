// The values of χ and μ that cosplit chooses, in proportion to the noise.
#pragma once

#include "problems/regularised.hpp"
#include "store/best.hpp"

namespace cosplit {

class AutomaticGrid {
 public:
  /// Collective. `sigma` is the deviation of the noise at weight 1.
  AutomaticGrid(const Regularised& problem, double sigma);

  /// Extends it to serve data for which those two are made, up to a thousand times either way.
  void cover(const AutomaticGrid& quietest, const AutomaticGrid& noisiest);

  [[nodiscard]] std::vector<double> chi() const;
  /// Without 0.
  [[nodiscard]] std::vector<double> mu() const;

  /// Adds values beyond that edge of a sorted axis, unless it is at its limit.
  void widen(std::vector<double>& axis, Edge edge) const;

 private:
  /// In units.
  struct Plan {
    double firstChi = 0;
    double lastChi = 0;
    std::size_t chis = 0;
    std::vector<double> mu;
    /// How far they may widen.
    double leastChi = 0;
    double mostChi = 0;
    double leastMu = 0;
  };

  static Plan planFor(const Regularised& problem);

  Plan plan_;
  double chiUnit_ = 1;
  double muUnit_ = 1;
};

}  // namespace cosplit
