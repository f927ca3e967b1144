#include "problems/engines/pencils.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace cosplit {
namespace {

using Index = std::ptrdiff_t;
using kernels::Stretch;

Index longestShare(Index length, Index parts) {
  return (length + parts - 1) / parts;
}

Stretch common(Stretch first, Stretch second) {
  return {std::max(first.begin, second.begin), std::min(first.end, second.end)};
}

}  // namespace

Pencils::Pencils(const Shape& shape, int ranks, Index haloWidth)
    : all_{{0, shape.slices}, {0, shape.rows}}, ranks_(ranks) {
  constexpr Index typicalMargin = 4;
  const auto width = [](Index length, Index parts) {
    return longestShare(length, parts) + std::min<Index>(parts - 1, 2) * typicalMargin / 2;
  };
  double least = INFINITY;
  for (Index deep = std::min<Index>(ranks, shape.slices); deep > 0; --deep) {
    const Index down = std::min<Index>(ranks / deep, shape.rows);
    // Slabs are what the vectors hold already, so they take far less memory.
    const double work = static_cast<double>(width(shape.slices, deep) * width(shape.rows, down)) *
                        (deep == ranks ? 0.9 : 1);
    if (work >= least) continue;
    least = work;
    deep_ = static_cast<int>(deep);
    down_ = static_cast<int>(down);
  }
  Index narrowest = PTRDIFF_MAX;
  if (deep_ > 1) narrowest = shape.slices / deep_;
  if (down_ > 1) narrowest = std::min(narrowest, shape.rows / down_);
  const auto iterations = static_cast<Index>(std::bit_floor(static_cast<std::size_t>(
      std::clamp<Index>(narrowest / (shape.isVolume() ? 16 : 4) / haloWidth, 2,
                        shape.isVolume() && ranks > 1 ? 8 : 16))));
  // One more spares the measurement at the end of a block an exchange of its own.
  margin_ = haloWidth * (iterations + (iterations >= 8 ? 1 : 0));
}

Pencils::Lines Pencils::stored(int rank) const {
  return {all_, shareOf(all_.size(), rank, ranks_)};
}

Pencils::Lines Pencils::owned(int rank) const {
  if (rank >= deep_ * down_) return {};
  const Range slices = shareOf(all_.slices.end, rank / down_, deep_);
  const Range rows = shareOf(all_.rows.end, rank % down_, down_);
  return {{{slices.begin, slices.end}, {rows.begin, rows.end}}, {0, all_.size()}};
}

Pencils::Lines Pencils::held(int rank) const {
  const Lines own = owned(rank);
  return {own.section.widened(margin_, all_), own.stretch};
}

void Pencils::forEachCommon(const Lines& first, const Lines& second,
                            const std::function<void(Index, Index)>& visit) const {
  const Index height = all_.rows.end;
  const Range stretch = overlapOf(first.stretch, second.stretch);
  const Stretch slices = common(common(first.section.slices, second.section.slices),
                                {stretch.begin / height, longestShare(stretch.end, height)});
  for (Index slice = slices.begin; slice < slices.end; ++slice) {
    const Stretch rows = common(common(first.section.rows, second.section.rows),
                                {stretch.begin - slice * height, stretch.end - slice * height});
    for (Index row = rows.begin; row < rows.end; ++row) visit(slice, row);
  }
}

std::int64_t Pencils::extraLines(int rank) const {
  std::int64_t extra = held(rank).section.size();
  forEachCommon(held(rank), stored(rank), [&](Index, Index) { --extra; });
  return extra;
}

}  // namespace cosplit
