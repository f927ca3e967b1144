#include "operators/canvas/canvas.hpp"

#include "petsc/comm.hpp"
#include "petsc/handover.hpp"

namespace cosplit {

Canvas::Canvas(MPI_Comm comm, const Shape& shape)
    : anchor_(createVector(comm, 0)),
      shape_(shape),
      rows_(shareOf(shape.rows, rankIn(comm), sizeOf(comm))) {
  for (int rank = 0; rank < sizeOf(comm) && rows_.size() > 0; ++rank) {
    const Range rows = shareOf(shape.rows, rank, sizeOf(comm));
    if (rows.contains((rows_.begin + shape.rows - 1) % shape.rows)) above_ = rank;
    if (rows.contains(rows_.end % shape.rows)) below_ = rank;
  }
}

Range Canvas::linesOf(const Window& window) const {
  const Range rows = overlapOf(rows_, window.rows);
  return {(rows.begin - rows_.begin) * shape_.channels, (rows.end - rows_.begin) * shape_.channels};
}

Vector Canvas::create(std::int64_t components) const {
  return createVector(comm(), components * rows_.size() * shape_.rowSize());
}

Range Canvas::stretchOf(const Window& window) const {
  const Range rows = overlapOf(window.rows, rows_);
  const std::int64_t rowSize = window.columns.size() * shape_.channels;
  return {(rows.begin - window.rows.begin) * rowSize, (rows.end - window.rows.begin) * rowSize};
}

template <class Visit>
void Canvas::forEachOfStretch(const Window& window, Visit visit) const {
  const Range lines = linesOf(window);
  const std::size_t columns = count(window.columns);
  const std::size_t apart = channels();
  for (std::size_t line = 0; line < count(lines); ++line) {
    const std::size_t pixel = (static_cast<std::size_t>(lines.begin) + line) * width() +
                              static_cast<std::size_t>(window.columns.begin);
    const std::size_t value = line / apart * apart * columns + line % apart;
    for (std::size_t i = 0; i < columns; ++i) visit(pixel + i, value + i * apart);
  }
}

void Canvas::place(Vec array, const Window& window, Vec pixels) const {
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

void Canvas::crop(Vec pixels, const Window& window, Vec array) const {
  const bool moves = anyOver(comm(), ownedRange(array) != stretchOf(window));
  const Vector cut = moves ? createVector(comm(), stretchOf(window).size()) : Vector::share(array);
  const Reading in(pixels);
  const Writing values(cut);
  forEachOfStretch(window, [&](std::size_t pixel, std::size_t i) { values[i] = in[pixel]; });
  if (moves)
    Handover(comm(), stretchOf(window), ownedRange(array))(values.data(), Writing(array).data());
}

void Canvas::pass(const double* sent, int to, double* received, int from) const {
  const auto size = static_cast<int>(shape_.rowSize());
  check(MPI_Sendrecv(sent, size, MPI_DOUBLE, to, 0, received, size, MPI_DOUBLE, from, 0, comm(),
                     MPI_STATUS_IGNORE));
}

void Canvas::passUp(const double* sent, double* received) const {
  if (rows_.size() > 0) pass(sent, above_, received, below_);
}

void Canvas::passDown(const double* sent, double* received) const {
  if (rows_.size() > 0) pass(sent, below_, received, above_);
}

}  // namespace cosplit
