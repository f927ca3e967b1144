#include "problems/models/gaps.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

struct Known {
  double index = -1;  // none if negative
  double place = 0;
  double value = 0;
};

}  // namespace

void bridgeGaps(Vec signal, Vec positions) {
  MPI_Comm comm = commOf(signal);
  const auto begin = static_cast<double>(ownedRange(signal).begin);
  const Writing values(signal);
  std::optional<Reading> places;
  if (positions != nullptr) places.emplace(positions);
  const auto knownAt = [&](std::size_t i) {
    const double index = begin + static_cast<double>(i);
    return Known{index, places ? (*places)[i] : index, values[i]};
  };
  std::array<Known, 2> ends;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    if (ends[0].index < 0) ends[0] = knownAt(i);
    ends[1] = knownAt(i);
  }
  std::vector<Known> all = gatheredFromAll<Known>(comm, ends);
  std::erase_if(all, [](const Known& known) { return known.index < 0; });

  Known before;
  Known beyond;
  for (const Known& known : all) {
    if (known.index < begin) before = known;
    if (known.index >= begin + static_cast<double>(values.size()) && beyond.index < 0)
      beyond = known;
  }
  for (std::size_t i = 0, filled = 0; i <= values.size(); ++i) {
    if (i < values.size() && std::isnan(values[i])) continue;
    const Known after = i < values.size() ? knownAt(i) : beyond;
    for (; filled < i; ++filled) {
      double share = (knownAt(filled).place - before.place) / (after.place - before.place);
      if (before.index < 0 || after.index < 0) share = before.index < 0 ? 1 : 0;
      values[filled] = before.value + share * (after.value - before.value);
    }
    before = after;
    filled = i + 1;
  }
}

bool hasGaps(Vec data) {
  return anyOver(commOf(data), std::ranges::any_of(Reading(data),
                                                   [](double value) { return std::isnan(value); }));
}

Gaps::Gaps(const Array& data, double limit)
    : mask(copyOf(data.values)), zeroed(copyOf(data.values)), bridged(duplicate(data.values)) {
  for (double& entry : Writing(mask)) entry = std::isnan(entry) ? 0 : 1;
  for (double& entry : Writing(zeroed)) entry = std::isnan(entry) ? 0 : entry;
  const auto channels = static_cast<std::size_t>(data.shape.channels);
  const Vector channel = createVector(commOf(mask), ownedRange(mask).size() / data.shape.channels);
  for (std::size_t index = 0; index < channels; ++index) {
    takeComponents(data.values, {channels, index}, channel);
    bridgeGaps(channel);
    putComponents(channel, {channels, index}, bridged);
  }
  const Reading known(mask);
  const Writing values(bridged);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (known[i] == 0) values[i] = std::clamp(values[i], -limit, limit);
  }
}

void Gaps::weigh(Vec weights) {  // NOLINT(readability-make-member-function-const)
  const Reading given(weights);
  const Writing own(mask);
  for (std::size_t i = 0; i < own.size(); ++i) own[i] = own[i] > 0 ? given[i] : 0;
}

}  // namespace cosplit
