#include "operators/grid/line_shift.hpp"

#include <algorithm>

#include "petsc/comm.hpp"

namespace cosplit {

void LineShift::Side::add(std::size_t line, int peer, std::size_t width) {
  const auto length = static_cast<std::int64_t>(width);
  slots[line] = lines.size() * width;
  inBuffer.add(peer, std::ssize(lines) * length, length);
  inPixels.add(peer, static_cast<std::int64_t>(line) * length, length);
  lines.push_back(line);
}

LineShift::LineShift(const PeriodicGrid& grid, Along axis)
    : width_(grid.width()),
      leaving_{std::vector(grid.lines(), Side::none)},
      entering_{leaving_.slots} {
  const Shape& shape = grid.shape();
  const std::int64_t step = axis == Along::down ? 1 : shape.rows;
  const std::int64_t period = axis == Along::down ? shape.rows : shape.allRows();
  const Range own = grid.rows();
  stride_ = static_cast<std::size_t>(step * shape.channels);

  const auto moved = [&](std::int64_t row, std::int64_t by) {
    return row - row % period + (row + period + by) % period;
  };
  const auto add = [&](Side& side, std::int64_t row, std::int64_t other) {
    for (std::int64_t channel = 0; channel < shape.channels; ++channel) {
      side.add(static_cast<std::size_t>((row - own.begin) * shape.channels + channel),
               partWith(other, shape.allRows(), sizeOf(grid.comm())), width_);
    }
  };
  std::vector<std::int64_t> sources;
  for (std::int64_t row = own.begin; row < own.end; ++row) {
    if (moved(row, step) != row + step || !own.contains(row + step))
      add(leaving_, row, moved(row, step));
    if (moved(row, -step) != row - step || !own.contains(row - step))
      sources.push_back(moved(row, -step));
  }
  std::ranges::sort(sources);
  for (const std::int64_t source : sources) add(entering_, moved(source, step), source);
  back_.emplace(grid.comm(), entering_.inPixels, leaving_.inBuffer);
  forth_.emplace(grid.comm(), leaving_.inBuffer, entering_.inBuffer);
}

void LineShift::fetchNext(const double* pixels, std::vector<double>& ofLeaving) const {
  ofLeaving.resize(leaving_.lines.size() * width_);
  (*back_)(pixels, ofLeaving.data());
}

void LineShift::passOn(const std::vector<double>& ofLeaving,
                       std::vector<double>& ofEntering) const {
  ofEntering.resize(entering_.lines.size() * width_);
  (*forth_)(ofLeaving.data(), ofEntering.data());
}

}  // namespace cosplit
