#include "job/setup/automatic_grid.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/losses/loss.hpp"
#include "problems/models/gaps.hpp"
#include "problems/models/weights.hpp"
#include "problems/priors/prior_type.hpp"
#include "sweep/grid.hpp"
#include "text/amounts.hpp"

namespace cosplit {
namespace {

constexpr double mostMu = 100;

std::vector<double> scaled(double unit, std::vector<double> values) {
  for (double& value : values) value = toDigits(unit * value, 3);
  return values;
}

double gainOf(const Regularised& problem) {
  if (problem.forward) return std::sqrt(problem.forward->spectrum.highest);
  return problem.blur ? problem.blur->kernel.sumOfSizes() : 1;
}

}  // namespace

DataScale DataScale::of(const Array& data, Vec weights, double sigma, const std::string& loss) {
  DataScale scale{sigma, typicalWeight(weights)};
  if (!kernels::lossNamed(loss).facts.counts) return scale;
  check(VecNorm(Gaps(data).zeroed, NORM_1, &scale.level));
  scale.level /= static_cast<double>(data.shape.size());
  return scale;
}

// The unit of χ goes by the gradient of the loss at a value that is off by the noise.
Penalty AutomaticGrid::unitsFor(const DataScale& scale) const {
  const double deviation = scale.sigma > 0 ? scale.deviation() : 1;
  const double value = scale.level + deviation;
  double dual = 0;
  kernels::lossNamed(loss_.name)
      .slope({&scale.level, nullptr, 1, fixed_ ? loss_.scale : 2 * deviation}, &value, &dual);
  return {toDigits(scale.weight * dual * gain_ / gainOfPrior_, 2),
          toDigits(deviation / gain_ * gainOfPrior_, 2)};
}

AutomaticGrid::AutomaticGrid(const Regularised& problem, const DataScale& scale, bool fixed)
    : plan_(typeOf(problem.prior).range(problem)),
      loss_(problem.loss),
      fixed_(fixed),
      gain_(gainOf(problem)),
      gainOfPrior_(problem.gainOfPrior()),
      units_(unitsFor(scale)) {}

// A plan is wide enough for a unit of χ that is off by a factor of 2, and one of μ by 10.
bool AutomaticGrid::cover(const DataScale& scale, double mostRatio) {
  const Penalty units = unitsFor(scale);
  const double ofChi = std::log2(units.chi / units_.chi);
  const double ofMu = std::log2(units.mu / units_.mu);
  if (!(std::max(std::abs(ofChi), std::abs(ofMu)) <= std::log2(mostRatio))) return false;
  chiShifts_.insert(static_cast<int>(ofChi));
  muShifts_.insert(static_cast<int>(ofMu / std::log2(10)));
  return true;
}

SearchSpace AutomaticGrid::space() const {
  const auto inUnits = [&](Penalty multiples) {
    return Penalty{toDigits(multiples.chi * units_.chi, 3), toDigits(multiples.mu * units_.mu, 3)};
  };
  return {.start = inUnits(plan_.start),
          .least = inUnits({plan_.leastChi, plan_.leastMu}),
          .most = inUnits({plan_.mostChi, mostMu}),
          .octaves = plan_.octaves,
          .muPower = plan_.muPower};
}

void AutomaticGrid::centreOn(Penalty best, int octaves) {
  const double centre = std::round(2 * std::log2(best.chi / units_.chi)) / 2;
  plan_.firstChi = std::exp2(centre - octaves);
  plan_.lastChi = std::exp2(centre + octaves);
  plan_.chis = 4 * static_cast<std::size_t>(octaves) + 1;
  // Unless the search found one better, a tiny μ would beat 0 by chance alone.
  std::erase_if(plan_.mu,
                [least = std::min(0.01, plan_.mu.back())](double mu) { return mu < least; });
  if (best.mu > 0) plan_.mu.push_back(std::pow(10.0, std::round(std::log10(best.mu / units_.mu))));
}

// Between the plans of items that lie far apart it has every fourth value, since only ends widen.
std::vector<double> AutomaticGrid::chi() const {
  const int low = *chiShifts_.begin();
  const int high = *chiShifts_.rbegin();
  const auto length = static_cast<int>(plan_.chis);
  const int count = length + 2 * (high - low);
  const std::vector<double> all =
      logarithmicAxis(std::ldexp(plan_.firstChi, low), std::ldexp(plan_.lastChi, high),
                      static_cast<std::size_t>(count));
  std::vector<double> kept;
  for (int place = 0; place < std::ssize(all); ++place) {
    const int nearest = *std::prev(chiShifts_.upper_bound(low + place / 2));
    if (place % 4 == 0 || place - 2 * (nearest - low) < length)
      kept.push_back(all[static_cast<std::size_t>(place)]);
  }
  return scaled(units_.chi, kept);
}

std::vector<double> AutomaticGrid::mu() const {
  std::set<double> all;
  for (const int shift : muShifts_) {
    for (const double value : scaled(units_.mu * std::pow(10.0, shift), plan_.mu))
      all.insert(value);
  }
  return {all.begin(), all.end()};
}

// The limits are fixed, so that running a job again cannot widen it for ever.
void AutomaticGrid::widen(std::vector<double>& axis, Edge edge) const {
  const double unit = edge.ofChi ? units_.chi : units_.mu;
  const double least = edge.ofChi ? std::ldexp(plan_.leastChi, *chiShifts_.begin())
                                  : plan_.leastMu * std::pow(10.0, *muShifts_.begin());
  const double most = edge.ofChi ? std::ldexp(plan_.mostChi, *chiShifts_.rbegin())
                                 : mostMu * std::pow(10.0, *muShifts_.rbegin());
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
