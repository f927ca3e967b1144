#pragma once

#include <cosplit/split.hpp>
#include <string>

#include "case.hpp"

namespace campaign {

struct Finding {
  std::string family;
  /// Empty if the case was refused.
  std::string solver{};
  cosplit::Reason reason = cosplit::Reason::pending;
  /// What went wrong, if anything.
  std::string fault{};
  /// What was found, over what is allowed; 0 where there was nothing to compare.
  double errorShare = 0;
  double excessShare = 0;
  bool unjudged = false;
};

/// Solves a wild case with random settings, and holds its bounds against the oracle. Collective.
Finding tryBounds(Dice& dice, bool volume);

/// Solves a tame case as it is, shifted and scaled, and compares the answers. Collective.
Finding tryInvariance(Dice& dice, bool volume);

/// Solves a case with any loss, boundary and bounds mostly by admm or dys, and holds its bounds
/// against a barrier method. Collective.
Finding trySum(Dice& dice, bool volume);

/// The same with second differences, a matrix or coupled channels, by any solver.
Finding tryPrior(Dice& dice, bool volume);

/// One of those that apply, or that run on request.
std::string randomSolver(Dice& dice, cosplit::Split& split);

double normOf(const Values& values);

}  // namespace campaign
