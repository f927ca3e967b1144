// How long a solve will go on, from how it has fared.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cosplit/engine.hpp"

namespace cosplit {

/// How many times above its goal each measure lies that can end the solve; NaN where it is not
/// known.
struct Shortfall {
  double ofResidual = notMeasured;
  double ofObjective = notMeasured;
};

class Forecast {
 public:
  void note(std::int64_t iteration, Shortfall shortfall);

  /// The iteration at which the first measure meets its goal, if each keeps falling as it did in
  /// the latter half of those noted. Nothing if none has fallen markedly and steadily.
  [[nodiscard]] std::optional<double> end() const;

 private:
  struct Mark {
    double iteration = 0;
    double logarithm = 0;
  };

  std::array<std::vector<Mark>, 2> series_;
};

}  // namespace cosplit
