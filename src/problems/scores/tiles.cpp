#include "problems/scores/tiles.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "operators/grid/periodic_grid.hpp"
#include "petsc/comm.hpp"

namespace cosplit {
namespace {

// Corners of tiles that do not overlap, in an order in which the first few are evenly spread.
std::vector<Triple> spreadCorners(Triple extents, Triple size, std::size_t most) {
  // Powers of the root of x⁴ = x + 1, whose multiples fill a cube evenly.
  constexpr std::array steps{0.5497004779, 0.6710436067, 0.8191725134};
  std::set<Triple> seen;
  std::vector<Triple> corners;
  for (std::size_t turn = 0; turn < 4 * most && corners.size() < most; ++turn) {
    Triple corner{};
    for (std::size_t axis = 0; axis < corner.size(); ++axis) {
      const std::int64_t tiles = extents[axis] / size[axis];
      const double share = std::fmod(0.5 + static_cast<double>(turn) * steps[axis], 1);
      const auto index = static_cast<std::int64_t>(share * static_cast<double>(tiles));
      corner[axis] = (2 * index + 1) * extents[axis] / (2 * tiles) - size[axis] / 2;
    }
    if (seen.insert(corner).second) corners.push_back(corner);
  }
  return corners;
}

bool varies(std::span<const double> tile, std::size_t channels) {
  for (std::size_t channel = 0; channel < channels; ++channel) {
    double first = NAN;
    for (std::size_t i = channel; i < tile.size(); i += channels) {
      if (std::islessgreater(tile[i], first)) return true;
      if (std::isnan(first)) first = tile[i];
    }
  }
  return false;
}

}  // namespace

Triple tripleOf(const Shape& shape) {
  const Shape image = asRowImage(shape);
  return {image.slices, image.rows, image.columns};
}

Tiles::Tiles(const Array& data, Triple size, std::size_t wanted)
    : extents_(tripleOf(data.shape)), tile_{size[1], size[2], data.shape.channels, size[0]} {
  if (size == extents_) {
    corners_ = {Triple{}};
    return;
  }
  constexpr std::size_t mostRounds = 32;
  const std::vector<Triple> all = spreadCorners(extents_, size, mostRounds * wanted);
  const auto length = static_cast<std::size_t>(tile_.size());
  for (std::span<const Triple> left = all; !left.empty() && count() < wanted;) {
    const std::span round = left.first(std::min(wanted, left.size()));
    const std::vector<double> values = cut(data.values, round);
    for (std::size_t k = 0; k < round.size() && count() < wanted; ++k) {
      if (varies(std::span(values).subspan(k * length, length),
                 static_cast<std::size_t>(tile_.channels)))
        corners_.push_back(round[k]);
    }
    left = left.subspan(round.size());
  }
  if (corners_.empty()) corners_ = {all.front()};
  std::ranges::sort(corners_);
}

std::vector<double> Tiles::cut(Vec values, std::span<const Triple> corners) const {
  const Range owned = ownedRange(values);
  const Reading own(values);
  std::vector<double> tiles(corners.size() * static_cast<std::size_t>(tile_.size()));
  double* line = tiles.data();
  for (const auto [slice, row, column] : corners) {
    for (std::int64_t k = 0; k < tile_.allRows(); ++k, line += tile_.rowSize()) {
      const std::int64_t rowOfAll = (slice + k / tile_.rows) * extents_[1] + row + k % tile_.rows;
      const std::int64_t first = (rowOfAll * extents_[2] + column) * tile_.channels;
      const Range part = overlapOf({first, first + tile_.rowSize()}, owned);
      if (part.size() > 0)
        std::copy_n(own.data() + (part.begin - owned.begin), part.size(),
                    line + (part.begin - first));
    }
  }
  // One rank has each value, and the others 0.
  sumInPlace(commOf(values), tiles);
  return tiles;
}

void forEachBlock(const Array& data, std::int64_t rows, std::int64_t columns,
                  const std::function<void(std::span<const double>)>& visit) {
  const Shape shape = asRowImage(data.shape);
  const Reading z(data.values);
  std::vector<double> block(static_cast<std::size_t>(rows * columns));
  const auto visitAt = [&](const double* corner) {
    double* next = block.data();
    for (std::int64_t row = 0; row < rows; ++row) {
      for (std::int64_t column = 0; column < columns; ++column)
        *next++ = corner[row * shape.rowSize() + column * shape.channels];
    }
    if (std::ranges::none_of(block, [](double value) { return std::isnan(value); })) visit(block);
  };
  for (std::int64_t row = 0; row < shape.allRows(); ++row) {
    if (row % shape.rows % rows != 0 || row % shape.rows + rows > shape.rows) continue;
    for (std::int64_t column = 0; column + columns <= shape.columns; column += columns) {
      for (std::int64_t channel = 0; channel < shape.channels; ++channel)
        visitAt(z.data() + row * shape.rowSize() + column * shape.channels + channel);
    }
  }
}

}  // namespace cosplit
