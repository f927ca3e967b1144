#include "problems/changes/change_points.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "problems/changes/trend.hpp"

namespace cosplit {
namespace {

Trend sampleOf(const DenoisedSignal& signal, std::size_t n) {
  return std::isnan(signal.data[n]) ? Trend{}
                                    : Trend{signal.weights[n], signal.places[n], signal.data[n]};
}

// A stretch without a jump [begin, end), and the rise that leads to it.
struct Tread {
  std::size_t begin = 0;
  std::size_t end = 0;
  Trend trend{};
  Trend ofRise{};
  // The sample after the rise's steepest step, and that step.
  std::size_t steepestAt = 0;
  double steepest = 0;
};

// A rise is a run of steps of one sign outside the quadratic zone. It goes on across a gap.
std::vector<Tread> treadsOf(const DenoisedSignal& signal) {
  const std::span<const double> y = signal.solution;
  std::vector<Tread> treads;
  bool rising = false;
  for (std::size_t n = 0, last = 0; n < y.size(); ++n) {
    if (std::isnan(signal.data[n])) continue;
    const double knee = 2 * signal.mu * (signal.places[n] - signal.places[last]);
    const double step = treads.empty() ? 0 : y[n] - y[last];
    const bool jumps =
        std::abs(step) > knee + 4 * std::numeric_limits<double>::epsilon() * std::abs(y[n]);
    const bool goesOn =
        jumps && rising && std::signbit(step) == std::signbit(treads.back().steepest);
    if (treads.empty() || (jumps && !goesOn)) treads.push_back({.begin = n});
    Tread& tread = treads.back();
    if (goesOn) {
      tread.ofRise.add(std::exchange(tread.trend, {}));
      tread.begin = n;
    }
    if (jumps && std::abs(step) > std::abs(tread.steepest)) {
      tread.steepest = step;
      tread.steepestAt = n;
    }
    tread.trend.add(sampleOf(signal, n));
    tread.end = n + 1;
    rising = jumps;
    last = n;
  }
  return treads;
}

// The squared size of the step between the two, over its variance.
double evidenceFor(const Tread& left, const Tread& right, std::span<const double> places,
                   double threshold) {
  const Trend::Level from = left.trend.at(places[left.end - 1], threshold);
  const Trend::Level to = right.trend.at(places[right.begin], threshold);
  return std::pow(to.value - from.value, 2) / (from.variance + to.variance);
}

// At one end of a tread, from the longest stretch there that agrees with all shorter ones. The data
// may drift, and need not do so in a straight line.
double levelAtEnd(const DenoisedSignal& signal, const Tread& tread, bool atBegin,
                  double threshold) {
  const std::size_t length = tread.end - tread.begin;
  const auto indexOf = [&](std::size_t k) { return atBegin ? tread.begin + k : tread.end - 1 - k; };
  const double forLine = tread.trend.slopes(threshold) ? 0 : HUGE_VAL;
  Trend near;
  double level = 0;
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
  for (std::size_t taken = 0, window = 1; taken < length; window *= 2) {
    for (; taken < std::min(window, length); ++taken) near.add(sampleOf(signal, indexOf(taken)));
    const auto [value, variance] = near.at(signal.places[indexOf(0)], forLine);
    if (value < least || value > most) break;
    level = value;
    least = std::max(least, value - std::sqrt(threshold * variance));
    most = std::min(most, value + std::sqrt(threshold * variance));
  }
  return level;
}

// Levels the rise with the least evidence, until each has more than `threshold`.
std::vector<Tread> withoutNoise(std::vector<Tread> treads, std::span<const double> places,
                                double threshold) {
  const std::size_t count = treads.size();
  std::vector<std::size_t> before(count + 1);
  std::vector<std::size_t> after(count);
  std::vector<double> evidence(count);
  std::set<std::pair<double, std::size_t>> rises;
  const auto weigh = [&](std::size_t i) {
    if (i == 0 || i == count) return;
    rises.erase({evidence[i], i});
    evidence[i] = evidenceFor(treads[before[i]], treads[i], places, threshold);
    rises.emplace(evidence[i], i);
  };
  for (std::size_t i = 0; i < count; ++i) {
    before[i + 1] = i;
    after[i] = i + 1;
    weigh(i);
  }
  while (!rises.empty() && rises.begin()->first <= threshold) {
    const std::size_t i = rises.extract(rises.begin()).value().second;
    Tread& left = treads[before[i]];
    left.trend.add(treads[i].ofRise);
    left.trend.add(treads[i].trend);
    left.end = treads[i].end;
    after[before[i]] = after[i];
    before[after[i]] = before[i];
    weigh(before[i]);
    weigh(after[i]);
  }
  std::vector<Tread> kept;
  for (std::size_t i = 0; i < count; i = after[i]) kept.push_back(treads[i]);
  return kept;
}

// The last tread of the flight that leads up or down from `first`: over short treads, in one
// direction, and far shorter than the treads at its ends.
std::size_t endOfFlight(const std::vector<Tread>& treads, std::size_t first) {
  constexpr std::size_t longestStair = 4;
  const auto lengthOf = [&](std::size_t i) { return treads[i].end - treads[i].begin; };
  const auto rises = [&](std::size_t i) { return treads[i].trend.mean > treads[i - 1].trend.mean; };
  std::size_t last = first + 1;
  const auto width = [&] { return treads[last].begin - treads[first].end; };
  while (last + 1 < treads.size() && lengthOf(last) <= longestStair &&
         rises(last + 1) == rises(first + 1) && 4 * width() <= lengthOf(first))
    ++last;
  return 4 * width() <= std::min(lengthOf(first), lengthOf(last)) ? last : first + 1;
}

}  // namespace

std::vector<Jump> findJumps(const DenoisedSignal& signal, double sigma) {
  // The largest evidence that noise alone gives grows as 2·log N, and σ is itself an estimate.
  const double threshold =
      sigma * sigma * (3 * std::log(static_cast<double>(signal.data.size())) + 4);
  const std::vector<Tread> treads = withoutNoise(treadsOf(signal), signal.places, threshold);
  std::vector<Jump> jumps;
  for (std::size_t first = 0; first + 1 < treads.size();) {
    const std::size_t last = endOfFlight(treads, first);
    const Tread steepest =
        std::ranges::max(std::span(treads).subspan(first + 1, last - first), {},
                         [](const Tread& tread) { return std::abs(tread.steepest); });
    jumps.push_back({static_cast<std::int64_t>(steepest.steepestAt),
                     levelAtEnd(signal, treads[first], false, threshold),
                     levelAtEnd(signal, treads[last], true, threshold)});
    first = last;
  }
  return jumps;
}

}  // namespace cosplit
