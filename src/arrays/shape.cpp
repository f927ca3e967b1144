#include "cosplit/shape.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "petsc/vectors.hpp"

namespace cosplit {

std::vector<std::int64_t> Shape::extents() const {
  std::vector<std::int64_t> all{rows};
  if (isVolume()) all.insert(all.begin(), slices);
  if (!isSignal()) all.push_back(columns);
  if (channels > 1) all.push_back(channels);
  return all;
}

std::string Shape::axes() const {
  return std::string(isVolume() ? "zyx" : isSignal() ? "x" : "yx") + (channels > 1 ? "c" : "");
}

Shape Shape::ofVolume(std::int64_t slices, std::int64_t rows, std::int64_t columns,
                      std::int64_t channels) {
  if (slices == 1) return ofExtents({rows, columns, channels});
  if (rows == 1) return ofExtents({slices, columns, channels});
  if (columns == 1) return ofExtents({slices, rows, channels});
  return {rows, columns, channels, slices};
}

Shape Shape::ofExtents(const std::vector<std::int64_t>& extents) {
  const auto at = [&](std::size_t axis) { return axis < extents.size() ? extents[axis] : 1; };
  if (at(0) == 1 && at(2) == 1) return {at(1)};
  return {at(0), at(1), at(2)};
}

std::string toString(const Shape& shape) {
  return fmt::format("{}", fmt::join(shape.extents(), "x"));
}

Array createArray(MPI_Comm comm, const Shape& shape) {
  return {shape, createEvenVector(comm, shape.allRows(), shape.rowSize())};
}

}  // namespace cosplit
