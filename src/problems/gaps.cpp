#include "problems/gaps.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

struct Known {
  double place = -1;  // none if negative
  double value = 0;
};

void bridge(Vec signal) {
  MPI_Comm comm = commOf(signal);
  const auto begin = static_cast<double>(ownedRange(signal).begin);
  const Writing values(signal);
  const auto knownAt = [&](std::size_t i) {
    return Known{begin + static_cast<double>(i), values[i]};
  };
  std::array<Known, 2> ends;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    if (ends[0].place < 0) ends[0] = knownAt(i);
    ends[1] = knownAt(i);
  }
  std::vector<Known> all(2 * static_cast<std::size_t>(sizeOf(comm)));
  check(MPI_Allgather(ends.data(), 4, MPI_DOUBLE, all.data(), 4, MPI_DOUBLE, comm));
  std::erase_if(all, [](const Known& known) { return known.place < 0; });

  Known before;
  Known beyond;
  for (const Known& known : all) {
    if (known.place < begin) before = known;
    if (known.place >= begin + static_cast<double>(values.size()) && beyond.place < 0)
      beyond = known;
  }
  for (std::size_t i = 0, filled = 0; i <= values.size(); ++i) {
    if (i < values.size() && std::isnan(values[i])) continue;
    const Known after = i < values.size() ? knownAt(i) : beyond;
    for (; filled < i; ++filled) {
      double share = (knownAt(filled).place - before.place) / (after.place - before.place);
      if (before.place < 0 || after.place < 0) share = before.place < 0 ? 1 : 0;
      values[filled] = before.value + share * (after.value - before.value);
    }
    before = after;
    filled = i + 1;
  }
}

}  // namespace

bool hasGaps(Vec data) {
  return anyOver(commOf(data), std::ranges::any_of(Reading(data),
                                                   [](double value) { return std::isnan(value); }));
}

Gaps::Gaps(const Array& data, double reach)
    : mask(copyOf(data.values)), zeroed(copyOf(data.values)), bridged(duplicate(data.values)) {
  for (double& entry : Writing(mask)) entry = std::isnan(entry) ? 0 : 1;
  for (double& entry : Writing(zeroed)) entry = std::isnan(entry) ? 0 : entry;
  const auto channels = static_cast<std::size_t>(data.shape.channels);
  const Vector channel = createVector(commOf(mask), ownedRange(mask).size() / data.shape.channels);
  for (std::size_t index = 0; index < channels; ++index) {
    takeComponents(data.values, {channels, index}, channel);
    bridge(channel);
    putComponents(channel, {channels, index}, bridged);
  }
  const Reading known(mask);
  const Writing values(bridged);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (known[i] == 0) values[i] = std::clamp(values[i], -reach, reach);
  }
}

}  // namespace cosplit
