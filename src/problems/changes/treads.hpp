// The stretches of a signal between its changes.
#pragma once

#include <span>

#include "problems/changes/trend.hpp"

namespace cosplit {

struct Tread {
  /// Its samples are [begin, end). Any between two treads belong to the change.
  std::size_t begin = 0;
  std::size_t end = 0;
  Trend trend{};
  bool slopes = false;
  /// Of the change that leads to it: the sample after its steepest step, and that step.
  std::size_t steepestAt = 0;
  double steepest = 0;
  /// Where else that sample may be.
  std::size_t earliest = 0;
  std::size_t latest = 0;

  [[nodiscard]] std::size_t length() const { return end - begin; }
};

/// Levels and lines with about the least squared misfit, where each change and each slope costs
/// `price`. `variance` is the long-run variance of the noise.
std::vector<Tread> fitTreads(const Observed& samples, double price, double variance);

/// Of values without noise. A change is a run of steps of one sign that are steeper than `knee`.
std::vector<Tread> exactTreads(std::span<const double> values, std::span<const double> places,
                               double knee);

}  // namespace cosplit
