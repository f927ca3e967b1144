// The jumps of a signal: where its solution has them, as far as the data bears them out.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace cosplit {

struct Jump {
  /// Of the first sample after it.
  std::int64_t index = 0;
  /// The levels of the data on either side.
  double before = 0;
  double after = 0;
};

struct DenoisedSignal {
  /// NaN in gaps.
  std::span<const double> data;
  std::span<const double> weights;
  std::span<const double> solution;
  /// They rise, and count in median steps.
  std::span<const double> places;
  double mu = 0;
};

/// `sigma` is the deviation of the noise at weight 1. docs/command-line.md has the rules.
std::vector<Jump> findJumps(const DenoisedSignal& signal, double sigma);

}  // namespace cosplit
