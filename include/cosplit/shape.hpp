#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "cosplit/handle.hpp"

namespace cosplit {

/// A signal is one column. Values lie slice by slice and row by row, and the channels of a pixel
/// side by side.
struct Shape {
  std::int64_t rows = 0;
  std::int64_t columns = 1;
  std::int64_t channels = 1;
  std::int64_t slices = 1;

  [[nodiscard]] std::int64_t rowSize() const { return columns * channels; }
  /// The rows of all slices.
  [[nodiscard]] std::int64_t allRows() const { return slices * rows; }
  [[nodiscard]] std::int64_t pixels() const { return allRows() * columns; }
  [[nodiscard]] std::int64_t size() const { return allRows() * rowSize(); }
  [[nodiscard]] bool isSignal() const { return rowSize() == 1 && !isVolume(); }
  /// A signal with any number of channels.
  [[nodiscard]] bool isSeries() const { return (rows == 1 || columns == 1) && !isVolume(); }
  [[nodiscard]] bool isVolume() const { return slices > 1; }

  /// One extent for a signal, two for a grey image, three for a colour one. A volume has its slices
  /// before those of an image.
  [[nodiscard]] std::vector<std::int64_t> extents() const;
  /// A letter for each of them: x, yx, yxc, zyx or zyxc.
  [[nodiscard]] std::string axes() const;
  /// The reverse, for all but a volume. A single grey row or column is a signal.
  static Shape ofExtents(const std::vector<std::int64_t>& extents);
  /// Of a volume; or without its axes of length 1, of an image or a signal.
  static Shape ofVolume(std::int64_t slices, std::int64_t rows, std::int64_t columns,
                        std::int64_t channels = 1);

  bool operator==(const Shape&) const = default;
};

/// "200", "512x512" or "512x512x3"
std::string toString(const Shape& shape);

/// Distributed data, whole rows to a rank.
struct Array {
  Shape shape;
  Vector values;
};

/// Zeros, the rows of all slices spread evenly over the ranks.
Array createArray(MPI_Comm comm, const Shape& shape);

/// `auto [rows, columns, channels] = shape` binds those three.
template <std::size_t index, class AnyShape>
  requires std::is_same_v<std::remove_cvref_t<AnyShape>, Shape>
constexpr auto&& get(AnyShape&& shape) {
  return std::forward<AnyShape>(shape).*
         std::get<index>(std::tuple(&Shape::rows, &Shape::columns, &Shape::channels));
}

}  // namespace cosplit

template <>
struct std::tuple_size<cosplit::Shape> : std::integral_constant<std::size_t, 3> {};
template <std::size_t index>
struct std::tuple_element<index, cosplit::Shape> : std::type_identity<std::int64_t> {};
