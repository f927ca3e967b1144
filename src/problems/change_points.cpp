#include "problems/change_points.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

namespace cosplit {
namespace {

struct Mean {
  double value = 0;
  double weight = 0;

  void add(const Mean& other) {
    weight += other.weight;
    if (other.weight > 0) value += (other.value - value) * (other.weight / weight);
  }
};

// A level stretch [begin, end), and the rise that leads to it.
struct Tread {
  std::size_t begin = 0;
  std::size_t end = 0;
  Mean mean{};
  Mean ofRise{};
  // The sample after the rise's steepest step, and that step.
  std::size_t steepestAt = 0;
  double steepest = 0;
};

// A rise is a run of steps of one sign outside the quadratic zone. It goes on across a gap.
std::vector<Tread> treadsOf(const DenoisedSignal& signal) {
  const std::span<const double> y = signal.solution;
  std::vector<Tread> treads;
  bool rising = false;
  double knee = 0;
  for (std::size_t n = 0, last = 0; n < y.size(); ++n) {
    if (n > 0) knee += signal.knees[n - 1];
    if (std::isnan(signal.data[n])) continue;
    const double step = treads.empty() ? 0 : y[n] - y[last];
    const bool jumps =
        std::abs(step) > knee + 4 * std::numeric_limits<double>::epsilon() * std::abs(y[n]);
    const bool goesOn =
        jumps && rising && std::signbit(step) == std::signbit(treads.back().steepest);
    if (treads.empty() || (jumps && !goesOn)) treads.push_back({.begin = n});
    Tread& tread = treads.back();
    if (goesOn) {
      tread.ofRise.add(std::exchange(tread.mean, {}));
      tread.begin = n;
    }
    if (jumps && std::abs(step) > std::abs(tread.steepest)) {
      tread.steepest = step;
      tread.steepestAt = n;
    }
    tread.mean.add({signal.data[n], signal.weights[n]});
    tread.end = n + 1;
    rising = jumps;
    knee = 0;
    last = n;
  }
  return treads;
}

// By how much the squared misfit would grow if the two had one mean.
double evidenceFor(const Mean& left, const Mean& right) {
  return std::pow(right.value - left.value, 2) / (1 / left.weight + 1 / right.weight);
}

// Levels the rise with the least evidence, until each has more than `threshold`.
std::vector<Tread> withoutNoise(std::vector<Tread> treads, double threshold) {
  const std::size_t count = treads.size();
  std::vector<std::size_t> before(count + 1);
  std::vector<std::size_t> after(count);
  std::vector<double> evidence(count);
  std::set<std::pair<double, std::size_t>> rises;
  const auto weigh = [&](std::size_t i) {
    if (i == 0 || i == count) return;
    rises.erase({evidence[i], i});
    evidence[i] = evidenceFor(treads[before[i]].mean, treads[i].mean);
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
    left.mean.add(treads[i].ofRise);
    left.mean.add(treads[i].mean);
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
  constexpr std::size_t longestStair = 10;
  const auto lengthOf = [&](std::size_t i) { return treads[i].end - treads[i].begin; };
  const auto rises = [&](std::size_t i) { return treads[i].mean.value > treads[i - 1].mean.value; };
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
  const std::vector<Tread> treads = withoutNoise(treadsOf(signal), threshold);
  std::vector<Jump> jumps;
  for (std::size_t first = 0; first + 1 < treads.size();) {
    const std::size_t last = endOfFlight(treads, first);
    const Tread steepest =
        std::ranges::max(std::span(treads).subspan(first + 1, last - first), {},
                         [](const Tread& tread) { return std::abs(tread.steepest); });
    jumps.push_back({static_cast<std::int64_t>(steepest.steepestAt), treads[first].mean.value,
                     treads[last].mean.value});
    first = last;
  }
  return jumps;
}

}  // namespace cosplit
