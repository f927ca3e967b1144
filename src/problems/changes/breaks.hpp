// Seeded binary segmentation (Kovács, Bühlmann, Li and Munk, Biometrika 110, 2023), taking the
// narrowest window with enough evidence first.
#pragma once

#include <span>

#include "problems/changes/trend.hpp"

namespace cosplit {

/// The first sample after a jump, or the sample at a bend; and the 95% interval of that.
struct Break {
  std::size_t index = 0;
  std::size_t earliest = 0;
  std::size_t latest = 0;
};

/// By how much a change must lower the squared misfit of that many channels, in units of the
/// noise's variance. `shared` is the largest eigenvalue of the noise's correlation between them.
double priceOfChange(std::size_t samples, std::size_t channels = 1, double shared = 1);

/// The jumps, or for the order 2 the bends, that all channels share. They have the same places, and
/// their weights are one over the long-run variance of the noise, or 0.
std::vector<Break> findBreaks(std::span<const Observed> channels, int order);

}  // namespace cosplit
