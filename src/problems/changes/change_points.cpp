#include "problems/changes/change_points.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "problems/changes/breaks.hpp"

namespace cosplit {
namespace {

constexpr std::size_t longestStair = 4;

// The last tread of the flight that leads up or down from `first`: over short treads, in one
// direction, and far shorter than the treads at its ends.
std::size_t endOfFlight(const std::vector<Tread>& treads, std::size_t first) {
  const auto rises = [&](std::size_t i) { return treads[i].steepest > 0; };
  std::size_t last = first + 1;
  const auto width = [&] { return treads[last].begin - treads[first].end; };
  while (last + 1 < treads.size() && treads[last].length() <= longestStair &&
         rises(last + 1) == rises(first + 1) && 4 * width() <= treads[first].length())
    ++last;
  return 4 * width() <= std::min(treads[first].length(), treads[last].length()) ? last : first + 1;
}

// `measure` gets the treads at both ends of each flight, and may say that it is no jump.
template <class Measure>
std::vector<Jump> jumpsBetween(const std::vector<Tread>& treads, Measure measure) {
  std::vector<Jump> jumps;
  for (std::size_t first = 0; first + 1 < treads.size();) {
    const std::size_t last = endOfFlight(treads, first);
    const Tread steepest =
        std::ranges::max(std::span(treads).subspan(first + 1, last - first), {},
                         [](const Tread& tread) { return std::abs(tread.steepest); });
    Jump jump{steepest.steepestAt, treads[first + 1].earliest, treads[last].latest};
    if (measure(treads[first], treads[last], jump)) jumps.push_back(jump);
    first = last;
  }
  return jumps;
}

// The levels at which two treads face each other. Where one drifts, the other may do so unseen.
std::pair<Trend::Level, Trend::Level> facing(const Tread& left, const Tread& right,
                                             std::span<const double> places) {
  const bool onLines = left.slopes || right.slopes;
  return {left.trend.at(places[left.end - 1], onLines),
          right.trend.at(places[right.begin], onLines)};
}

// The step between two treads, in standard errors of noise of variance 1.
double evidenceFor(const Tread& left, const Tread& right, std::span<const double> places) {
  const auto [from, to] = facing(left, right, places);
  return (to.value - from.value) / std::sqrt(from.variance + to.variance);
}

// A slope between two treads is a change, and no drift, if it is steep or short. It is not if the
// data jumps half of the way back at one of its ends, as the teeth of a saw do.
bool isRamp(std::span<const Tread, 3> treads, std::span<const double> places, double variance) {
  const Tread& tread = treads[1];
  if (!tread.slopes) return false;
  const double rise =
      tread.trend.tilt / tread.trend.extent * (places[tread.end - 1] - places[tread.begin]);
  for (std::size_t k = 0; k < 2; ++k) {
    const auto [from, to] = facing(treads[k], treads[k + 1], places);
    if ((from.value - to.value) / rise > 0.5) return false;
  }
  const double slope = rise / static_cast<double>(tread.length() - 1);
  const double weight = tread.trend.weight / static_cast<double>(tread.length());
  return 64 * slope * slope * weight > variance ||
         4 * tread.length() <= std::min(treads[0].length(), treads[2].length());
}

// Leaves the samples of each ramp to the change between the treads around it.
std::vector<Tread> withoutRamps(const std::vector<Tread>& treads, const Observed& samples,
                                double variance) {
  std::vector<Tread> kept;
  std::optional<Tread> ramp;
  const auto keep = [&](Tread tread) {
    if (ramp) {
      tread.earliest = ramp->earliest;
      tread.steepestAt = (ramp->begin + tread.begin + 1) / 2;
      tread.steepest = ramp->trend.tilt > 0 ? HUGE_VAL : -HUGE_VAL;
    }
    kept.push_back(tread);
    ramp.reset();
  };
  for (std::size_t i = 0; i < treads.size(); ++i) {
    const Tread& tread = treads[i];
    if (i == 0 || i + 1 == treads.size() ||
        !isRamp(std::span(treads).subspan(i - 1).first<3>(), samples.places, variance)) {
      keep(tread);
      continue;
    }
    if (ramp && (ramp->trend.tilt > 0) != (tread.trend.tilt > 0)) {
      const std::size_t peak = tread.begin - longestStair;
      keep({.begin = peak,
            .end = tread.begin,
            .trend = samples.over(peak, tread.begin),
            .latest = peak});
    }
    if (!ramp) ramp = tread;
  }
  return kept;
}

double residualOf(const Tread& tread) {
  return std::max(0.0, tread.trend.scatter - (tread.slopes ? tread.trend.gainOfLine() : 0));
}

}  // namespace

std::vector<Jump> jumpsOfSolution(const Observed& data, std::span<const double> solution,
                                  double knee) {
  return jumpsBetween(exactTreads(solution, data.places, knee),
                      [&](const Tread& left, const Tread& right, Jump& jump) {
                        jump.before = data.values[left.end - 1];
                        jump.after = data.values[right.begin];
                        return true;
                      });
}

std::vector<Jump> findJumps(const Observed& data, const NoiseHints& hints) {
  if (data.size() < 2) return {};
  const SteadyNoise steady(data, hints);
  if (steady.isAbsent()) return jumpsOfSolution(data, data.values, 0);

  const double threshold = priceOfChange(data.size());
  SteadyNoise::Variances noise = steady.guess();
  std::vector<Tread> treads;
  for (int round = 0; round < 4; ++round) {
    if (round > 0) {
      const double used = std::exchange(noise, steady.around(treads)).longRun;
      if (std::abs(noise.longRun / used - 1) < 0.05) break;
    }
    treads = fitTreads(steady.samples, threshold * noise.longRun, noise.longRun);
  }
  const double price = threshold * noise.longRun;

  const Observed levels{steady.levels, data.weights, data.places};
  const auto measured = [&](Tread tread) {
    tread.trend = levels.over(tread.begin, tread.end);
    return tread;
  };
  double pooled = 0;
  for (const Tread& tread : treads)
    pooled += residualOf(measured(tread)) / static_cast<double>(data.size() - treads.size() + 1);
  // A tread of a few samples borrows from the others.
  const auto longRunOf = [&](const Tread& tread) {
    return (residualOf(tread) + 4 * pooled) / static_cast<double>(tread.length() + 3) *
           std::fmax(1, noise.longRun / noise.ofSample);
  };
  return jumpsBetween(withoutRamps(treads, steady.samples, noise.longRun),
                      [&](const Tread& left, const Tread& right, Jump& jump) {
                        const auto [first, second] = std::pair(measured(left), measured(right));
                        const auto [from, to] = facing(first, second, data.places);
                        jump.before = from.value;
                        jump.after = to.value;
                        jump.margin = 2 * std::sqrt(from.variance * longRunOf(first) +
                                                    to.variance * longRunOf(second));
                        return !(left.slopes || right.slopes) ||
                               std::pow(evidenceFor(left, right, data.places), 2) > price;
                      });
}

}  // namespace cosplit
