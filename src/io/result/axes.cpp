#include "io/result/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace cosplit {
namespace {

template <class Value>
std::vector<Value> newIn(const std::vector<Value>& offered, const std::vector<Value>& present) {
  std::set<Value> seen(present.begin(), present.end());
  std::vector<Value> fresh;
  for (const Value& value : offered) {
    if (seen.insert(value).second) fresh.push_back(value);
  }
  return fresh;
}

template <class Value>
void appendNew(std::vector<Value>& axis, const std::vector<Value>& offered) {
  const std::vector<Value> fresh = newIn(offered, axis);
  axis.insert(axis.end(), fresh.begin(), fresh.end());
}

template <class Value>
std::vector<std::optional<std::size_t>> placesOf(const std::vector<Value>& values,
                                                 const std::vector<Value>& axis) {
  std::map<Value, std::size_t> known;
  for (std::size_t place = 0; place < axis.size(); ++place) known.emplace(axis[place], place);
  std::vector<std::optional<std::size_t>> places;
  for (const Value& value : values) {
    const auto found = known.find(value);
    places.push_back(found != known.end() ? std::optional(found->second) : std::nullopt);
  }
  return places;
}

std::string describeValue(std::string_view axis, double value) {
  return value >= 0 ? fmt::format("{} {}", axis, value) : fmt::format("the searched {}", axis);
}

std::vector<std::size_t> countFrom(std::size_t first, std::size_t count) {
  std::vector<std::size_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

}  // namespace

std::string toString(const Point& point) {
  return fmt::format("{} at {}, {}{}", point.solver, describeValue("chi", point.chi),
                     describeValue("mu", point.mu),
                     point.item ? fmt::format(" on item {}", *point.item) : "");
}

Point Axes::at(std::size_t index) const {
  return {solvers[index / cells() % solvers.size()], chi[index / mu.size() % chi.size()],
          mu[index % mu.size()], isBatch() ? std::optional(index / perItem()) : std::nullopt};
}

std::vector<std::size_t> Axes::pointsOf(std::size_t item) const {
  return countFrom(item * perItem(), perItem());
}

std::optional<std::string> Axes::firstLacking(const Axes& other) const {
  if (const auto fresh = newIn(other.solvers, solvers); !fresh.empty()) return "solver " + fresh[0];
  if (const auto fresh = newIn(other.chi, chi); !fresh.empty())
    return describeValue("chi", fresh[0]);
  if (const auto fresh = newIn(other.mu, mu); !fresh.empty()) return describeValue("mu", fresh[0]);
  return std::nullopt;
}

void Axes::include(const Axes& other) {
  appendNew(solvers, other.solvers);
  appendNew(chi, other.chi);
  appendNew(mu, other.mu);
  items = std::max(items, other.items);
}

Renumbering::Renumbering(const Axes& from, const Axes& to)
    : places_{placesOf(from.mu, to.mu), placesOf(from.chi, to.chi),
              placesOf(from.solvers, to.solvers),
              placesOf(countFrom(0, from.items), countFrom(0, to.items))},
      lengths_{to.mu.size(), to.chi.size(), to.solvers.size(), to.items} {}

std::optional<std::size_t> Renumbering::operator()(std::size_t number) const {
  std::size_t found = 0;
  std::size_t stride = 1;
  for (std::size_t axis = 0; axis < places_.size(); stride *= lengths_[axis++]) {
    const std::optional<std::size_t> place = places_[axis][number % places_[axis].size()];
    if (!place) return std::nullopt;
    found += *place * stride;
    number /= places_[axis].size();
  }
  return found;
}

PointList listOf(const std::vector<std::string>& solvers, const std::vector<double>& chi,
                 const std::vector<double>& mu, const std::vector<std::int64_t>& items) {
  PointList list{{newIn(solvers, {}), newIn(chi, {}), newIn(mu, {})}, {items.begin(), items.end()}};
  if (!items.empty()) list.axes.items = std::ranges::max(list.numbers) + 1;
  list.numbers.resize(solvers.size());
  const auto add = [&](const auto& values, const auto& axis) {
    const auto places = placesOf(values, axis);
    for (std::size_t i = 0; i < list.numbers.size(); ++i)
      list.numbers[i] = list.numbers[i] * axis.size() + places.at(i).value();
  };
  add(solvers, list.axes.solvers);
  add(chi, list.axes.chi);
  add(mu, list.axes.mu);
  return list;
}

}  // namespace cosplit
