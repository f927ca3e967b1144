// The search for the best χ and μ. It is a function of the trials so far, so it can stop after any
// of them and go on in another run.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "problems/scores/score.hpp"

namespace cosplit {

struct SearchSpace {
  Score score = Score::heldOut;
  /// Where it starts on each axis, and how far it may go. A value that is given has no room.
  Penalty start;
  Penalty least;
  Penalty most;
  /// The μ that is taken unless another is clearly better: 0, where the solvers allow that.
  double plainMu = 0;
  /// As in PenaltyRange.
  int octaves = 1;
  double muPower = 0;
};

struct SearchStep {
  /// The next one to try, or the best.
  Penalty penalty;
  bool isBest = false;
};

/// `chanceAt` tells by how much scores may differ without one being better.
SearchStep searchStep(const SearchSpace& space, std::span<const Trial> trials,
                      const std::function<double(double)>& chanceAt);

}  // namespace cosplit
