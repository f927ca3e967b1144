#include "operators/grid/periodic_grid.hpp"

#include "petsc/comm.hpp"
#include "petsc/handover.hpp"
#include "petsc/shell.hpp"

namespace cosplit {

PeriodicGrid::PeriodicGrid(MPI_Comm comm, const Shape& shape)
    : anchor_(createVector(comm, 0)),
      shape_(shape),
      rows_(shareOf(shape.allRows(), rankIn(comm), sizeOf(comm))) {}

std::vector<std::size_t> PeriodicGrid::linesOf(const Window& window) const {
  std::vector<std::size_t> found;
  for (std::size_t line = 0; line < lines(); ++line) {
    if (placeOf(line).isIn(window)) found.push_back(line);
  }
  return found;
}

Range PeriodicGrid::rowsOf(const Window& window, int rank) const {
  const auto before = [&](std::int64_t row) {
    const std::int64_t slice = row / shape_.rows;
    const Range within = {0, window.slices.contains(slice) ? row % shape_.rows : 0};
    return overlapOf(window.slices, {0, slice}).size() * window.rows.size() +
           overlapOf(window.rows, within).size();
  };
  const Range share = shareOf(shape_.allRows(), rank, sizeOf(comm()));
  return {before(share.begin), before(share.end)};
}

Vector PeriodicGrid::create(std::int64_t components) const {
  return createVector(comm(), components * rows_.size() * shape_.rowSize());
}

Range PeriodicGrid::stretchOf(const Window& window) const {
  const Range rows = rowsOf(window, rankIn(comm()));
  const std::int64_t rowSize = window.columns.size() * shape_.channels;
  return {rows.begin * rowSize, rows.end * rowSize};
}

template <class Visit>
void PeriodicGrid::forEachOfStretch(const Window& window, Visit visit) const {
  const std::vector<std::size_t> lines = linesOf(window);
  const std::size_t columns = count(window.columns);
  const std::size_t apart = channels();
  for (std::size_t line = 0; line < lines.size(); ++line) {
    const std::size_t pixel =
        lines[line] * width() + static_cast<std::size_t>(window.columns.begin);
    const std::size_t value = line / apart * apart * columns + line % apart;
    for (std::size_t i = 0; i < columns; ++i) visit(pixel + i, value + i * apart);
  }
}

void PeriodicGrid::place(Vec array, const Window& window, Vec pixels) const {
  const Reading own(array);
  const double* values = own.data();
  Vector moved;
  if (anyOver(comm(), ownedRange(array) != stretchOf(window))) {
    moved = createVector(comm(), stretchOf(window).size());
    const Writing stretch(moved);
    Handover(comm(), ownedRange(array), stretchOf(window))(values, stretch.data());
    values = stretch.data();
  }
  const Writing out(pixels);
  forEachOfStretch(window, [&](std::size_t pixel, std::size_t i) { out[pixel] = values[i]; });
}

void PeriodicGrid::crop(Vec pixels, const Window& window, Vec array) const {
  const bool moves = anyOver(comm(), ownedRange(array) != stretchOf(window));
  const Vector cut = moves ? createVector(comm(), stretchOf(window).size()) : Vector::share(array);
  const Reading in(pixels);
  const Writing values(cut);
  forEachOfStretch(window, [&](std::size_t pixel, std::size_t i) { values[i] = in[pixel]; });
  if (moves)
    Handover(comm(), stretchOf(window), ownedRange(array))(values.data(), Writing(array).data());
}

void PeriodicGrid::clearOutside(const Window& window, Vec pixels) const {
  const WindowMasks masks(*this, window);
  const Writing all(pixels);
  for (std::size_t line = 0; line < lines(); ++line) {
    const double* inside = masks.ofPixels(line);
    for (std::size_t column = 0; column < width(); ++column) {
      if (inside[column] == 0) all[line * width() + column] = 0;
    }
  }
}

Matrix PeriodicGrid::afterCropping(Mat map, const Window& window) const {
  if (holdsAsArray(window)) return Matrix::share(map);
  PetscInt values = 0;
  check(MatGetLocalSize(map, nullptr, &values));
  return productOf(map, createShell(
                            comm(), values, rows_.size() * shape_.rowSize(),
                            [this, window](Vec x, Vec out) { crop(x, window, out); },
                            [this, window](Vec y, Vec out) {
                              check(VecZeroEntries(out));
                              place(y, window, out);
                            }));
}

WindowMasks::WindowMasks(const PeriodicGrid& grid, const Window& window)
    : grid_(grid), window_(window), none_(grid.width()), inside_(none_), across_(none_) {
  std::fill_n(inside_.begin() + window.columns.begin, window.columns.size(), 1.0);
  std::fill_n(across_.begin() + window.columns.begin,
              std::max<std::int64_t>(window.columns.size() - 1, 0), 1.0);
}

const double* WindowMasks::ofPixels(std::size_t line) const {
  return (grid_.placeOf(line).isIn(window_) ? inside_ : none_).data();
}

std::array<const double*, 3> WindowMasks::ofPairs(std::size_t line) const {
  const LinePlace place = grid_.placeOf(line);
  if (!place.isIn(window_)) return {none_.data(), none_.data(), none_.data()};
  return {(place.row + 1 < window_.rows.end ? inside_ : none_).data(), across_.data(),
          (place.slice + 1 < window_.slices.end ? inside_ : none_).data()};
}

}  // namespace cosplit
