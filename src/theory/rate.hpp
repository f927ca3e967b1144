// What the theories share: ways to form a Rate that keep both r and 1 − r accurate, and defaults.
#pragma once

#include <cmath>

#include "cosplit/theory.hpp"

namespace cosplit::theory {

/// r = kept/(kept + lost), where `lost` may be infinite.
Rate fromShares(double kept, double lost);

/// r = √(1 − deficit).
Rate fromSquareDeficit(double deficit);

/// r = √rate.
Rate squareRoot(Rate rate);

Rate faster(Rate first, Rate second);
Rate slower(Rate first, Rate second);

inline std::string_view noObstacle(const Constants& /*constants*/) {
  return {};
}

inline StepRange anyStep(const Constants& /*constants*/) {
  return {INFINITY};
}

}  // namespace cosplit::theory
