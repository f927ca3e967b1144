#include "problems/changes/treads.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace cosplit {
namespace {

double misfitOf(const Trend& trend, double price) {
  return trend.scatter - std::max(0.0, trend.gainOfLine() - price);
}

// Single samples; but to save time, blocks that are too even to hold a change.
std::vector<Tread> firstTreads(const Observed& samples, double price) {
  constexpr std::size_t block = 8;
  std::vector<Tread> treads;
  for (std::size_t begin = 0; begin < samples.size(); begin += block) {
    const std::size_t end = std::min(begin + block, samples.size());
    if (const Trend whole = samples.over(begin, end); whole.scatter < price / 2) {
      treads.push_back({begin, end, whole});
      continue;
    }
    for (std::size_t n = begin; n < end; ++n) treads.push_back({n, n + 1, samples.at(n)});
  }
  return treads;
}

// Joins the most alike neighbours until one group is left. Each group stays one tread, or falls
// into its two parts if those cost less.
std::vector<Tread> joinAlike(const std::vector<Tread>& treads, double price) {
  struct Group {
    Trend trend;
    double cost;
    std::size_t before;
    std::size_t after;
    // The tread after the largest group that begins here and stays one.
    std::size_t reach;
    double unlike = 0;
  };
  const std::size_t count = treads.size();
  std::vector<Group> groups;
  std::set<std::pair<double, std::size_t>> seams;
  const auto weigh = [&](std::size_t i) {
    if (i == 0 || i == count) return;
    const Trend& left = groups[groups[i].before].trend;
    Trend both = left;
    both.add(groups[i].trend);
    seams.erase({groups[i].unlike, i});
    groups[i].unlike = std::fmin(
        misfitOf(both, price) - misfitOf(left, price) - misfitOf(groups[i].trend, price), HUGE_VAL);
    seams.emplace(groups[i].unlike, i);
  };
  for (std::size_t i = 0; i < count; ++i) {
    groups.push_back({treads[i].trend, misfitOf(treads[i].trend, price), i - 1, i + 1, i + 1});
    weigh(i);
  }
  while (!seams.empty()) {
    const Group& right = groups[seams.extract(seams.begin()).value().second];
    Group& left = groups[right.before];
    left.trend.add(right.trend);
    const double apart = left.cost + right.cost + price;
    left.cost = std::min(apart, misfitOf(left.trend, price));
    left.after = right.after;
    if (left.cost < apart) left.reach = left.after;
    if (right.after < count) groups[right.after].before = right.before;
    weigh(right.before);
    weigh(right.after);
  }
  std::vector<Tread> kept;
  for (std::size_t i = 0; i < count; i = groups[i].reach) {
    Tread& tread = kept.emplace_back(treads[i]);
    for (std::size_t k = i + 1; k < groups[i].reach; ++k) tread.trend.add(treads[k].trend);
    tread.end = treads[groups[i].reach - 1].end;
  }
  return kept;
}

// Moves the change between the two to where it fits best, and notes where it fits within `slack`.
void settleChange(const Observed& samples, Tread& left, Tread& right, double price, double slack) {
  const std::size_t first = left.begin + 1;
  std::vector<double> misfits(right.end - first);
  Trend before;
  Trend after;
  for (std::size_t k = 0; k < misfits.size(); ++k) {
    before.add(samples.at(left.begin + k));
    misfits[k] += misfitOf(before, price);
    after.add(samples.at(right.end - 1 - k));
    misfits[misfits.size() - 1 - k] += misfitOf(after, price);
  }
  const auto best = std::ranges::min_element(misfits);
  left.end = right.begin = first + static_cast<std::size_t>(best - misfits.begin());
  left.trend = samples.over(left.begin, left.end);
  right.trend = samples.over(right.begin, right.end);
  right.steepestAt = right.earliest = right.latest = right.begin;
  right.steepest = right.trend.mean - left.trend.mean;
  for (std::size_t k = 0; k < misfits.size(); ++k) {
    if (misfits[k] > *best + slack) continue;
    right.earliest = std::min(right.earliest, first + k);
    right.latest = std::max(right.latest, first + k);
  }
}

}  // namespace

std::vector<Tread> fitTreads(const Observed& samples, double price, double variance) {
  // The 95% point of the likelihood ratio for a change's position (Siegmund, 1988).
  const double slack = 7.35 * variance;
  std::vector<Tread> treads = firstTreads(samples, price);
  for (int round = 0; round < 3; ++round) {
    treads = joinAlike(treads, price);
    for (std::size_t i = 1; i < treads.size(); ++i)
      settleChange(samples, treads[i - 1], treads[i], price, slack);
  }
  for (Tread& tread : treads) tread.slopes = tread.trend.gainOfLine() > price;
  return treads;
}

std::vector<Tread> exactTreads(std::span<const double> values, std::span<const double> places,
                               double knee) {
  std::vector<Tread> treads{{0, 1}};
  bool rising = false;
  for (std::size_t n = 1; n < values.size(); ++n) {
    const double step = values[n] - values[n - 1];
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::abs(values[n]);
    const bool jumps = std::abs(step) > knee * (places[n] - places[n - 1]) + rounding;
    if (jumps && !(rising && std::signbit(step) == std::signbit(treads.back().steepest)))
      treads.push_back({.earliest = n});
    Tread& tread = treads.back();
    if (jumps) tread.begin = tread.latest = n;
    if (jumps && std::abs(step) > std::abs(tread.steepest)) {
      tread.steepest = step;
      tread.steepestAt = n;
    }
    tread.end = n + 1;
    rising = jumps;
  }
  return treads;
}

}  // namespace cosplit
