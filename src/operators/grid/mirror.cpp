#include "operators/grid/mirror.hpp"

namespace cosplit {
namespace {

std::int64_t reflected(std::int64_t index, Range inner) {
  const std::int64_t period = 2 * inner.size();
  const std::int64_t phase = ((index - inner.begin) % period + period) % period;
  return inner.begin + std::min(phase, period - 1 - phase);
}

std::vector<double> copiesAlong(std::int64_t length, Range inner, Range outer) {
  std::vector<double> copies(static_cast<std::size_t>(length));
  for (std::int64_t index = outer.begin; index < outer.end; ++index)
    copies[static_cast<std::size_t>(reflected(index, inner))] += 1;
  return copies;
}

}  // namespace

Mirror::Mirror(const PeriodicGrid& grid, const Window& inner, const Window& outer)
    : ofColumns_(copiesAlong(grid.shape().columns, inner.columns, outer.columns)),
      gather_(grid.comm(), grid.rows().size() * grid.shape().rowSize(),
              sourcesOf(grid, inner, outer)) {
  const std::vector<double> ofSlices = copiesAlong(grid.shape().slices, inner.slices, outer.slices);
  const std::vector<double> ofRows = copiesAlong(grid.shape().rows, inner.rows, outer.rows);
  for (std::size_t line = 0; line < grid.lines(); ++line) {
    const auto [slice, row] = grid.placeOf(line);
    ofLines_.push_back(ofSlices[static_cast<std::size_t>(slice)] *
                       ofRows[static_cast<std::size_t>(row)]);
  }
}

std::vector<PetscInt> Mirror::sourcesOf(const PeriodicGrid& grid, const Window& inner,
                                        const Window& outer) {
  const Shape& shape = grid.shape();
  std::vector<PetscInt> sources;
  grid.forEachPixel(outer, [&](std::size_t place, std::size_t line, std::size_t across) {
    const LinePlace at = grid.placeOf(line);
    const auto column = static_cast<std::int64_t>(across);
    if (at.isIn(inner) && inner.columns.contains(column)) return;
    const auto channel = static_cast<std::int64_t>(line % grid.channels());
    margin_.push_back(place);
    const std::int64_t row =
        reflected(at.slice, inner.slices) * shape.rows + reflected(at.row, inner.rows);
    sources.push_back(static_cast<PetscInt>(row * shape.rowSize() + channel * shape.columns +
                                            reflected(column, inner.columns)));
  });
  return sources;
}

void Mirror::extend(Vec pixels) const {
  const Writing values(pixels);
  std::vector<double> fetched(margin_.size());
  gather_.fetch(values.data(), fetched.data());
  for (std::size_t i = 0; i < margin_.size(); ++i) values[margin_[i]] = fetched[i];
}

void Mirror::fold(Vec pixels) const {
  const Writing values(pixels);
  std::vector<double> taken(margin_.size());
  for (std::size_t i = 0; i < margin_.size(); ++i) taken[i] = std::exchange(values[margin_[i]], 0);
  gather_.addBack(taken.data(), values.data());
}

}  // namespace cosplit
