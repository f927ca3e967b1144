#include "job/automatic_grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sweep/grid.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

double toDigits(double value, int digits) {
  return parseReal(fmt::format("{:.{}e}", value, digits - 1), "the noise level");
}

std::vector<double> scaled(double unit, std::vector<double> values) {
  for (double& value : values) value = toDigits(unit * value, 3);
  return values;
}

}  // namespace

AutomaticGrid::AutomaticGrid(double sigma, double weight, bool pixels)
    : chiUnit_(toDigits(sigma > 0 ? sigma * std::sqrt(weight) : weight, 2)),
      muUnit_(sigma > 0 ? toDigits(sigma / std::sqrt(weight), 2) : 1),
      pixels_(pixels) {}

// A pixel has twice the neighbours of a sample, and its stretches are shorter.
std::vector<double> AutomaticGrid::chi() const {
  return scaled(chiUnit_, pixels_ ? logarithmicAxis(0.125, 8, 13) : logarithmicAxis(0.25, 64, 17));
}

std::vector<double> AutomaticGrid::mu() const {
  return scaled(muUnit_,
                pixels_ ? std::vector{0.01, 0.1, 1.0} : std::vector{0.001, 0.01, 0.1, 1.0});
}

// The limits are fixed, so that running a job again cannot widen it for ever.
void AutomaticGrid::widen(std::vector<double>& axis, Edge edge) const {
  const double unit = edge.ofChi ? chiUnit_ : muUnit_;
  const double least = edge.ofChi ? 1.0 / 64 : pixels_ ? 1e-3 : 1e-5;
  const double most = edge.ofChi ? (pixels_ ? 128 : 65536) : 100;
  const double ratio = edge.ofChi ? std::sqrt(2.0) : 10;
  const double end = (edge.largest ? axis.back() : axis.front()) / unit;
  const double steps = std::round(std::log(end) / std::log(ratio));
  for (int added = 1; added <= (edge.ofChi ? 4 : 1); ++added) {
    const double value = std::pow(ratio, edge.largest ? steps + added : steps - added);
    if (value > 0.9 * least && value < 1.1 * most) axis.push_back(toDigits(unit * value, 3));
  }
  std::ranges::sort(axis);
}

}  // namespace cosplit
