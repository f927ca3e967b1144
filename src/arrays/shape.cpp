#include "cosplit/shape.hpp"

#include <fmt/format.h>

#include "petsc/vectors.hpp"

namespace cosplit {

std::vector<std::int64_t> Shape::extents() const {
  if (channels > 1) return {rows, columns, channels};
  if (columns > 1) return {rows, columns};
  return {rows};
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
  return {shape, createEvenVector(comm, shape.rows, shape.rowSize())};
}

}  // namespace cosplit
