#include "io/export/arrays.hpp"

#include <algorithm>

namespace cosplit {

std::unique_ptr<ArraySource> Outgoing::inOrder(const AxisOrder& order) const {
  const AxisOrder own = arrangement.orderFor();
  AxisOrder places;
  for (const std::size_t axis : order)
    places.push_back(static_cast<std::size_t>(std::ranges::find(own, axis) - own.begin()));
  return rearranged(sourceReadBy({.extents = arrangement.inOrder(own).extents}, std::cref(read)),
                    places);
}

}  // namespace cosplit
