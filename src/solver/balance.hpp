// Adapts the penalty γ of a resolvent, or its step 1/γ. Its argument is s = v + y/γ, for the point
// v and the dual variable y. What an iteration leaves undone shows in the change of s: in that of v
// where γ is too high, and in that of y/γ where it is too low.
#pragma once

#include <cstdint>

#include "cosplit/handle.hpp"

namespace cosplit {

/// Squared norms of one step: of s, of its change, and of the two parts of that.
struct StepNorms {
  double state = 0;
  double change = 0;
  double ofPoint = 0;
  double ofDual = 0;
};

/// Of all ranks, from that of each.
StepNorms summedOver(MPI_Comm comm, StepNorms own);

/// From the arguments and the resolvents before and after a step.
StepNorms stepNormsOf(Vec state, Vec point, Vec nextState, Vec nextPoint);

/// Every 16th iteration up to 128, then four for each doubling, and none after 2¹⁵: 40 in all.
bool adaptsAt(std::int64_t iteration);

/// The factor for γ, which has so far been changed by `drift`. It is a power of ⁴√2, so that the
/// rounding on another number of ranks does not change it.
double factorFor(const StepNorms& norms, std::int64_t iteration, double drift);

}  // namespace cosplit
