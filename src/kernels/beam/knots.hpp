// The steps of an active-set method, in the manner of Lawson and Hanson's for non-negative least
// squares. Each takes a chain that has been solved.
#pragma once

#include <cstdint>
#include <optional>

#include "kernels/beam/chain.hpp"

namespace cosplit::kernels::beam {

struct Peak {
  Index sample = 0;
  double moment = 0;
};

/// Those that it has, and adding such ones in ascending order. Neither needs it to be solved.
std::vector<Peak> knotsOf(const Chain& chain);
void addKnots(Chain& chain, std::span<const Peak> peaks);

/// Adds a knot at the peak of each stretch where the moments pass their bound. Returns how many.
std::int64_t addKnots(Chain& chain);

/// On the way from the last kinks to the new ones, the share at which the first turns the wrong
/// way. Infinite if none does.
double firstReversal(const Chain& chain);

/// Goes that share of the way, and drops the knots that have straightened. Without a share, knots
/// that lie a few apart each go their own, which is far quicker but may cycle. Returns how many it
/// dropped.
std::int64_t dropKnots(Chain& chain, std::optional<double> share);

/// A sum over the knots that tells one set from another. `offset` is the index of the first sample.
std::uint64_t hashOfKnots(const Chain& chain, Index offset);

}  // namespace cosplit::kernels::beam
