// The jumps of a signal. docs/methods.md has the rules.
#pragma once

#include "problems/changes/steady_noise.hpp"

namespace cosplit {

struct Jump {
  /// Of the first sample after it, and the 95% interval of that.
  std::size_t index = 0;
  std::size_t earliest = 0;
  std::size_t latest = 0;
  /// The levels of the data on either side.
  double before = 0;
  double after = 0;
  /// Half the width of the 95% interval of its size.
  double margin = 0;

  [[nodiscard]] double size() const { return after - before; }
};

/// Those that the data bears out.
std::vector<Jump> findJumps(const Observed& data, const NoiseHints& hints);

/// All those of `solution` that are steeper than `knee`.
std::vector<Jump> jumpsOfSolution(const Observed& data, std::span<const double> solution,
                                  double knee);

}  // namespace cosplit
