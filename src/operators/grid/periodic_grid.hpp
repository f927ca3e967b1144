#pragma once

#include "cosplit/shape.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

/// A box of pixels.
struct Window {
  Range rows;
  Range columns;
  Range slices{0, 1};

  /// All of an array of that shape.
  static Window of(const Shape& shape) {
    return {{0, shape.rows}, {0, shape.columns}, {0, shape.slices}};
  }
  [[nodiscard]] Shape shape(std::int64_t channels) const {
    return {rows.size(), columns.size(), channels, slices.size()};
  }
  [[nodiscard]] std::int64_t size() const { return shape(1).size(); }
  bool operator==(const Window&) const = default;
};

/// Where a line lies.
struct LinePlace {
  std::int64_t slice = 0;
  std::int64_t row = 0;

  [[nodiscard]] bool isIn(const Window& window) const {
    return window.slices.contains(slice) && window.rows.contains(row);
  }
};

/// A periodic grid of pixels on which arrays are placed, so that a blur and differences are both
/// diagonal in its Fourier transform. The rows of all its slices are spread evenly over the ranks,
/// and each is stored as one line for each channel. A signal lies along one row. Calls are
/// collective.
class PeriodicGrid {
 public:
  PeriodicGrid(MPI_Comm comm, const Shape& shape);

  [[nodiscard]] MPI_Comm comm() const { return commOf(anchor_); }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] Window all() const { return Window::of(shape_); }
  /// This rank's among the rows of all slices, and its lines.
  [[nodiscard]] Range rows() const { return rows_; }
  [[nodiscard]] std::size_t lines() const { return channels() * count(rows_); }
  [[nodiscard]] std::size_t width() const { return static_cast<std::size_t>(shape_.columns); }
  [[nodiscard]] std::size_t channels() const { return static_cast<std::size_t>(shape_.channels); }
  [[nodiscard]] LinePlace placeOf(std::size_t line) const {
    const std::int64_t row = rows_.begin + static_cast<std::int64_t>(line / channels());
    return {row / shape_.rows, row % shape_.rows};
  }
  /// Those of this rank's lines that pass through the window.
  [[nodiscard]] std::vector<std::size_t> linesOf(const Window& window) const;
  /// Which of the window's own rows, counted over all its slices, that rank has.
  [[nodiscard]] Range rowsOf(const Window& window, int rank) const;

  /// Whether the pixels lie just as an array of the window's size does.
  [[nodiscard]] bool holdsAsArray(const Window& window) const {
    return window == all() && shape_.channels == 1 && shape_.rows > 1 && shape_.columns > 1;
  }

  /// Zeros, with that many lines in place of each.
  [[nodiscard]] Vector create(std::int64_t components = 1) const;

  /// Copies an array of the window's size, in the order of a Shape, into the window. The rest of
  /// `pixels` stays.
  void place(Vec array, const Window& window, Vec pixels) const;
  void crop(Vec pixels, const Window& window, Vec array) const;
  void clearOutside(const Window& window, Vec pixels) const;
  /// `map`, which takes arrays of the window's size, as a map of the whole grid. It must not
  /// outlive the grid.
  [[nodiscard]] Matrix afterCropping(Mat map, const Window& window) const;

  /// Calls visit(place among this rank's pixels, line, column) for those in the window.
  template <class Visit>
  void forEachPixel(const Window& window, Visit visit) const {
    const auto first = static_cast<std::size_t>(window.columns.begin);
    const auto last = static_cast<std::size_t>(window.columns.end);
    for (const std::size_t line : linesOf(window)) {
      for (std::size_t column = first; column < last; ++column)
        visit(line * width() + column, line, column);
    }
  }

 private:
  /// Where this rank's part of the window lies in an array of its size.
  [[nodiscard]] Range stretchOf(const Window& window) const;
  /// Calls visit(place among this rank's pixels, place in that stretch).
  template <class Visit>
  void forEachOfStretch(const Window& window, Visit visit) const;

  Vector anchor_;  // keeps the communicator alive
  Shape shape_;
  Range rows_;
};

/// For each column of a grid's line, 1 or 0.
class WindowMasks {
 public:
  WindowMasks(const PeriodicGrid& grid, const Window& window);

  /// Whether the pixel lies in the window.
  [[nodiscard]] const double* ofPixels(std::size_t line) const;
  /// Whether its next neighbour does too: down, across and deep.
  [[nodiscard]] std::array<const double*, 3> ofPairs(std::size_t line) const;

 private:
  const PeriodicGrid& grid_;
  Window window_;
  std::vector<double> none_;
  std::vector<double> inside_;
  std::vector<double> across_;
};

/// A signal as an image of one row, which is how it lies on a grid; any other shape as it is.
inline Shape asRowImage(const Shape& shape) {
  return shape.isSignal() ? Shape{1, shape.rows} : shape;
}

}  // namespace cosplit
