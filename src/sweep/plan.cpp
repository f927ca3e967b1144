#include "sweep/plan.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

namespace cosplit {

std::vector<std::vector<std::size_t>> longestFirst(std::span<const double> costs,
                                                   std::size_t workers) {
  std::vector<std::size_t> order(costs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t item) { return costs[item]; });

  using Load = std::pair<double, std::size_t>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads;
  for (std::size_t worker = 0; worker < workers; ++worker) loads.emplace(0, worker);
  std::vector<std::vector<std::size_t>> shares(workers);
  for (const std::size_t item : order) {
    const auto [load, worker] = loads.top();
    loads.pop();
    shares[worker].push_back(item);
    loads.emplace(load + costs[item], worker);
  }
  return shares;
}

double costOf(const Header& header, const Unit& unit) {
  double sum = 0;
  double least = header.predictedCost[unit.front()];
  for (const std::size_t point : unit) {
    sum += header.predictedCost[point];
    least = std::min(least, header.predictedCost[point]);
  }
  // The reference takes the fastest solver to twice as many digits.
  return header.contents.reference ? sum + 2 * least : sum;
}

double costOfBusiest(const Header& header, const std::vector<std::vector<Unit>>& shares) {
  double most = 0;
  for (const std::vector<Unit>& units : shares) {
    double cost = 0;
    for (const Unit& unit : units) cost += costOf(header, unit);
    most = std::max(most, cost);
  }
  return most;
}

std::vector<std::vector<Unit>> spread(const Header& header, std::vector<Unit> units,
                                      std::size_t workers) {
  std::vector<double> costs(units.size());
  std::ranges::transform(units, costs.begin(),
                         [&](const Unit& unit) { return costOf(header, unit); });
  std::vector<std::vector<Unit>> shares;
  for (const std::vector<std::size_t>& items : longestFirst(costs, workers)) {
    std::vector<Unit>& share = shares.emplace_back();
    for (const std::size_t item : items) share.push_back(std::move(units[item]));
  }
  return shares;
}

std::vector<std::vector<Unit>> planTasks(const Header& header, std::size_t tasks) {
  const Axes& axes = header.axes;
  std::vector<Unit> units;
  if (header.contents.reference) {
    units.resize(axes.items * axes.cells());
    for (std::size_t point = 0; point < axes.size(); ++point)
      units[point / axes.perItem() * axes.cells() + point % axes.cells()].push_back(point);
    return spread(header, std::move(units), tasks);
  }
  // Each worker that has a point of an item must set that item up, so quick points stay together.
  const double leastCost = axes.isBatch() ? 0.05 : 0;
  double cost = 0;
  for (std::size_t point = 0; point < axes.size(); cost += header.predictedCost[point++]) {
    if (point % axes.perItem() == 0 || cost >= leastCost) {
      units.emplace_back();
      cost = 0;
    }
    units.back().push_back(point);
  }
  return spread(header, std::move(units), tasks);
}

std::vector<Unit> pendingOf(std::vector<Unit> units, const std::vector<std::uint8_t>& done) {
  for (Unit& unit : units) std::erase_if(unit, [&](std::size_t point) { return done[point] != 0; });
  std::erase_if(units, [](const Unit& unit) { return unit.empty(); });
  return units;
}

}  // namespace cosplit
