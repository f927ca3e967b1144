#pragma once

#include "cosplit/shape.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

/// A rectangle of pixels.
struct Window {
  Range rows;
  Range columns;

  [[nodiscard]] std::int64_t size() const { return rows.size() * columns.size(); }
  bool operator==(const Window&) const = default;
};

/// A periodic grid of pixels on which arrays are placed, so that a blur and differences are both
/// diagonal in its Fourier transform. Its rows are spread evenly over the ranks, and each is stored
/// as one line for each channel. A signal lies along one row. Calls are collective.
class Canvas {
 public:
  Canvas(MPI_Comm comm, const Shape& shape);

  [[nodiscard]] MPI_Comm comm() const { return commOf(anchor_); }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] Window all() const { return {{0, shape_.rows}, {0, shape_.columns}}; }
  /// This rank's rows, and its lines.
  [[nodiscard]] Range rows() const { return rows_; }
  [[nodiscard]] std::size_t lines() const { return channels() * count(rows_); }
  [[nodiscard]] std::size_t width() const { return static_cast<std::size_t>(shape_.columns); }
  [[nodiscard]] std::size_t channels() const { return static_cast<std::size_t>(shape_.channels); }
  [[nodiscard]] std::int64_t rowOf(std::size_t line) const {
    return rows_.begin + static_cast<std::int64_t>(line / channels());
  }
  /// Those of this rank's lines that pass through the window.
  [[nodiscard]] Range linesOf(const Window& window) const;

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

  /// Calls visit(place among this rank's pixels, line, column) for those in the window.
  template <class Visit>
  void forEachPixel(const Window& window, Visit visit) const {
    const Range lines = linesOf(window);
    const auto first = static_cast<std::size_t>(window.columns.begin);
    const auto last = static_cast<std::size_t>(window.columns.end);
    for (auto line = static_cast<std::size_t>(lines.begin); std::cmp_less(line, lines.end);
         ++line) {
      for (std::size_t column = first; column < last; ++column)
        visit(line * width() + column, line, column);
    }
  }

  /// One row goes to the rank with the rows above these, and one comes from that with the rows
  /// below, round the ends; or the reverse. Ranks without rows do nothing.
  void passUp(const double* sent, double* received) const;
  void passDown(const double* sent, double* received) const;

 private:
  void pass(const double* sent, int to, double* received, int from) const;
  /// Where this rank's part of the window lies in an array of its size.
  [[nodiscard]] Range stretchOf(const Window& window) const;
  /// Calls visit(place among this rank's pixels, place in that stretch).
  template <class Visit>
  void forEachOfStretch(const Window& window, Visit visit) const;

  Vector anchor_;  // keeps the communicator alive
  Shape shape_;
  Range rows_;
  int above_ = MPI_PROC_NULL;
  int below_ = MPI_PROC_NULL;
};

/// A shape as it lies on a canvas.
inline Shape lying(const Shape& shape) {
  return shape.isSignal() ? Shape{1, shape.rows} : shape;
}

}  // namespace cosplit
