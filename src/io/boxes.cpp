#include "io/boxes.hpp"

#include <algorithm>
#include <numeric>

namespace cosplit {

Extents stridesOf(const Extents& extents) {
  Extents strides(extents.size());
  std::exclusive_scan(extents.rbegin(), extents.rend(), strides.rbegin(), std::int64_t{1},
                      std::multiplies());
  return strides;
}

IndexBox leadingBox(const Extents& extents, std::int64_t first, std::int64_t most) {
  const Extents strides = stridesOf(extents);
  IndexBox box{Extents(extents.size()), extents};
  for (std::size_t axis = 0; axis < extents.size(); ++axis) {
    box.start[axis] = first / strides[axis] % extents[axis];
    box.count[axis] = 1;
    if (first % strides[axis] != 0 || most < strides[axis]) continue;
    box.count[axis] = std::min(extents[axis] - box.start[axis], most / strides[axis]);
    box.size = box.count[axis] * strides[axis];
    break;
  }
  return box;
}

void forEachBox(
    const Extents& extents, std::int64_t first, std::span<double> values,
    const std::function<void(const Extents&, const Extents&, std::span<double>)>& take) {
  constexpr std::int64_t mostAtOnce = 1 << 22;
  while (!values.empty()) {
    const IndexBox box = leadingBox(extents, first, std::min(mostAtOnce, std::ssize(values)));
    take(box.start, box.count, values.first(static_cast<std::size_t>(box.size)));
    values = values.subspan(static_cast<std::size_t>(box.size));
    first += box.size;
  }
}

}  // namespace cosplit
