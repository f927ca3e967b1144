#pragma once

#include "cosplit/model.hpp"
#include "problems/models/scales.hpp"
#include "problems/models/solve_for_x.hpp"

namespace cosplit {

/// The loss, the prior and the box as summands on a periodic grid. Calls are collective.
class Sum {
 public:
  /// `objective` has its data.
  Sum(std::shared_ptr<const Regularised> problem, std::shared_ptr<const GridObjective> objective);

  /// Adds a splitting of those summands, and its fused engine.
  void addTo(Problem& posed, Penalty penalty, const Scales& scales) const;

 private:
  void setSolve(Summation& sum) const;

  std::shared_ptr<const Regularised> problem_;
  std::shared_ptr<const GridObjective> objective_;
  /// Null for an operator that is no blur.
  std::shared_ptr<SolveForX> solver_;
};

}  // namespace cosplit
