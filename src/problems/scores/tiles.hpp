// Boxes of equal size that are cut from distributed data. Calls are collective.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "cosplit/shape.hpp"

namespace cosplit {

/// Along the slices, the rows and the columns. A signal is one row.
using Triple = std::array<std::int64_t, 3>;

Triple tripleOf(const Shape& shape);

class Tiles {
 public:
  /// Up to `wanted` tiles of that size, evenly spread. It passes over those that are constant or
  /// missing, unless all are.
  Tiles(const Array& data, Triple size, std::size_t wanted);

  [[nodiscard]] std::size_t count() const { return corners_.size(); }
  /// Of one tile.
  [[nodiscard]] const Shape& shape() const { return tile_; }

  /// The tiles of an array like the data, one after the other, on every rank.
  [[nodiscard]] std::vector<double> of(Vec values) const { return cut(values, corners_); }

 private:
  [[nodiscard]] std::vector<double> cut(Vec values, std::span<const Triple> corners) const;

  Triple extents_;
  Shape tile_;
  std::vector<Triple> corners_;
};

/// Calls `visit` with the blocks of that size in each slice and channel of an array on one rank,
/// but for those with gaps. Not collective.
void forEachBlock(const Array& data, std::int64_t rows, std::int64_t columns,
                  const std::function<void(std::span<const double>)>& visit);

}  // namespace cosplit
