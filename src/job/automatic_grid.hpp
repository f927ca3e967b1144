// The values of χ and μ that cosplit chooses, in proportion to the noise.
#pragma once

#include "store/best.hpp"

namespace cosplit {

class AutomaticGrid {
 public:
  /// `weight` is that of a typical sample. `pixels` is for total variation on an image.
  AutomaticGrid(double sigma, double weight, bool pixels);

  [[nodiscard]] std::vector<double> chi() const;
  /// Without 0.
  [[nodiscard]] std::vector<double> mu() const;

  /// Adds values beyond that edge of a sorted axis, unless it is at its limit.
  void widen(std::vector<double>& axis, Edge edge) const;

 private:
  double chiUnit_;
  double muUnit_;
  bool pixels_;
};

}  // namespace cosplit
