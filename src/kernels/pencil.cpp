#include "kernels/pencil.hpp"

#include <algorithm>

namespace cosplit::kernels {
namespace {

using Index = std::ptrdiff_t;

// The lines in flight should fit a core's share of the last cache.
Index bandFor(const VolumeWork& work, const Section& held) {
  constexpr Index cacheValues = 1 << 18;
  const auto ofLine = static_cast<Index>((work.arrays + 2) * work.width);
  const Index slices = std::min(held.slices.size(), Pencil::mostDepth + 1);
  return std::clamp<Index>(cacheValues / std::max<Index>(1, slices * ofLine), Pencil::mostDepth,
                           held.rows.size() + Pencil::mostDepth);
}

Stretch mirrored(Stretch stretch) {
  return {1 - stretch.end, 1 - stretch.begin};
}

}  // namespace

Section Section::widened(Index margin, const Section& limit) const {
  if (size() == 0) return *this;
  const auto along = [&](Stretch own, Stretch most) {
    return Stretch{std::max(own.begin - margin, most.begin), std::min(own.end + margin, most.end)};
  };
  return {along(slices, limit.slices), along(rows, limit.rows)};
}

Pencil::Pencil(const ImageStencil& stencil, bool deep, Section held, Section owned)
    : work_(stencil, deep),
      held_(held),
      owned_(owned),
      band_(bandFor(work_, held)),
      lines_(static_cast<std::size_t>(held.size())),
      carriesOfPass_(band_ + (band_ < held.rows.size() + mostDepth ? held.slices.size() : 1)),
      carries_(allocate(static_cast<std::size_t>(mostDepth * carriesOfPass_) * work_.room)) {}

// In reverse it takes the same course through the negatives of the slices and rows.
template <class Visit>
void Pencil::sweep(std::span<const Section> passes, bool reversed, Visit visit) {
  const Index sign = reversed ? -1 : 1;
  const auto seen = [&](Index pass) {
    const Section& own = passes[static_cast<std::size_t>(pass)];
    return reversed ? Section{mirrored(own.slices), mirrored(own.rows)} : own;
  };
  const auto carry = [&](Index pass, Index index) {
    return carries_.get() + static_cast<std::size_t>(pass * carriesOfPass_ + index) * work_.room;
  };
  const Section all = seen(0);
  const Index depth = std::ssize(passes);
  const auto takeRows = [&](Index pass, Index slice, Index top) {
    const auto [slices, rows] = seen(pass);
    if (slice < slices.begin || slice >= slices.end) return;
    double* down = carry(pass, band_ + (slice - all.slices.begin) % (carriesOfPass_ - band_));
    for (Index row = std::max(top, rows.begin); row < std::min(top + band_, rows.end); ++row) {
      const Line& line = at(sign * slice, sign * row);
      visit(
          VolumeLine{line.state,
                     line.data,
                     line.reference,
                     {row + 1 < rows.end ? at(sign * slice, sign * (row + 1)).state : nullptr,
                      slice + 1 < slices.end ? at(sign * (slice + 1), sign * row).state : nullptr},
                     {down, carry(pass, row - top)},
                     {row == rows.begin, slice == slices.begin}},
          sign * slice, sign * row);
    }
  };
  for (Index top = all.rows.begin; top < all.rows.end + depth - 1; top += band_) {
    for (Index front = all.slices.begin; front < all.slices.end + depth - 1; ++front) {
      for (Index pass = 0; pass < depth; ++pass) takeRows(pass, front - pass, top - pass);
    }
  }
}

void Pencil::advance(Index iterations, Index margin) {
  std::vector<Section> passes;
  for (Index done = 0; done < iterations; ++done) {
    passes.push_back(owned_.widened(margin - done, held_));
    if (std::ssize(passes) < mostDepth && done + 1 < iterations) continue;
    sweep(passes, work_.stencil.scheme == ImageStencil::Scheme::primalDual,
          [&](const VolumeLine& line, Index, Index) { advanceLine(work_, line); });
    passes.clear();
  }
}

Sums Pencil::measure() {
  Sums sums;
  sweep(std::array{owned_.widened(1, held_)}, false,
        [&](const VolumeLine& line, Index slice, Index row) {
          measureLine(work_, line, owned_.contains(slice, row) ? &sums : nullptr);
        });
  return sums;
}

}  // namespace cosplit::kernels
