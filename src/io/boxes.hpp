// Boxes in an array that is stored in row-major order.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace cosplit {

using Extents = std::vector<std::int64_t>;

/// How far apart the neighbours along each axis lie, in row-major order.
Extents stridesOf(const Extents& extents);

/// Calls visit(Σ index·strides) for each index under `count`, in row-major order.
template <class Visit>
void forEachPlace(const Extents& count, const Extents& strides, Visit visit) {
  Extents index(count.size());
  for (std::int64_t place = 0;;) {
    visit(place);
    std::size_t axis = count.size();
    for (; axis > 0 && ++index[axis - 1] == count[axis - 1]; index[--axis] = 0)
      place -= (count[axis - 1] - 1) * strides[axis - 1];
    if (axis == 0) return;
    place += strides[axis - 1];
  }
}

struct IndexBox {
  Extents start;
  Extents count;
  std::int64_t size = 1;
};

/// The largest one of whole slices along one axis that begins the run of `most` values from
/// `first`.
IndexBox leadingBox(const Extents& extents, std::int64_t first, std::int64_t most);

/// Cuts the run of `values` from `first` on into such boxes, and calls take(start, count, values).
void forEachBox(const Extents& extents, std::int64_t first, std::span<double> values,
                const std::function<void(const Extents&, const Extents&, std::span<double>)>& take);

}  // namespace cosplit
