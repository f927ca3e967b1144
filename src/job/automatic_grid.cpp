#include "job/automatic_grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/losses/loss.hpp"
#include "problems/gaps.hpp"
#include "problems/weights.hpp"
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

// The force with which the loss pulls on a value that is off by `deviation`.
double forceAt(const Regularised& problem, double deviation) {
  const kernels::Loss& loss = kernels::lossNamed(problem.loss.name);
  double level = 0;
  if (loss.facts.counts) {
    check(VecNorm(Gaps(problem.data).zeroed, NORM_1, &level));
    level /= static_cast<double>(problem.data.shape.size());
  }
  const double value = level + deviation;
  double force = 0;
  loss.slope({&level, nullptr, 1, problem.loss.scale}, &value, &force);
  return force;
}

double gainOf(const Regularised& problem) {
  if (problem.forward) return std::sqrt(problem.forward->spectrum.highest);
  return problem.blur ? problem.blur->kernel.sumOfSizes() : 1;
}

}  // namespace

// A pixel has twice the neighbours of a sample, and its stretches are shorter. An operator has
// smoothed the noise already.
AutomaticGrid::Plan AutomaticGrid::planFor(const Regularised& problem) {
  if (problem.forward || problem.blur) return {1.0 / 64, 1, 13, {0.1}, 1.0 / 65536, 1024, 1e-2};
  Plan plan{0.25, 64, 17, {0.001, 0.01, 0.1, 1}, 1.0 / 64, 65536, 1e-5};
  if (std::holds_alternative<VariationOptions>(problem.prior) && !problem.unknown.isSignal())
    plan = {0.125, 8, 13, {0.01, 0.1, 1}, 1.0 / 64, 128, 1e-3};
  if (!hasTwoTerms(problem)) plan.mu = {0.1};
  return plan;
}

AutomaticGrid::AutomaticGrid(const Regularised& problem, double sigma) : plan_(planFor(problem)) {
  const double weight = typicalWeight(problem.weights);
  const double deviation = sigma > 0 ? sigma / std::sqrt(weight) : 1;
  chiUnit_ = toDigits(weight * forceAt(problem, deviation) * gainOf(problem), 2);
  muUnit_ = toDigits(deviation / gainOf(problem), 2);
}

// A grid is wide enough for noise that is off by a factor of 2.
void AutomaticGrid::cover(const AutomaticGrid& quietest, const AutomaticGrid& noisiest) {
  const auto steps = [](double ratio, double base) {
    return static_cast<int>(std::log2(std::clamp(ratio, 1.0, 1024.0)) / std::log2(base));
  };
  const int down = steps(chiUnit_ / quietest.chiUnit_, 2);
  const int up = steps(noisiest.chiUnit_ / chiUnit_, 2);
  for (double* end : {&plan_.firstChi, &plan_.leastChi}) *end = std::ldexp(*end, -down);
  for (double* end : {&plan_.lastChi, &plan_.mostChi}) *end = std::ldexp(*end, up);
  plan_.chis += static_cast<std::size_t>(2 * (down + up));
  std::vector<double>& mu = plan_.mu;
  for (int k = steps(muUnit_ / quietest.muUnit_, 10); k > 0; --k, plan_.leastMu /= 10)
    mu.insert(mu.begin(), mu.front() / 10);
  for (int k = steps(noisiest.muUnit_ / muUnit_, 10); k > 0; --k) mu.push_back(mu.back() * 10);
}

std::vector<double> AutomaticGrid::chi() const {
  return scaled(chiUnit_, logarithmicAxis(plan_.firstChi, plan_.lastChi, plan_.chis));
}

std::vector<double> AutomaticGrid::mu() const {
  return scaled(muUnit_, plan_.mu);
}

// The limits are fixed, so that running a job again cannot widen it for ever.
void AutomaticGrid::widen(std::vector<double>& axis, Edge edge) const {
  const double unit = edge.ofChi ? chiUnit_ : muUnit_;
  const double least = edge.ofChi ? plan_.leastChi : plan_.leastMu;
  const double most = edge.ofChi ? plan_.mostChi : 100;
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
