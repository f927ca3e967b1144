#include "kernels/slab.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "kernels/colour.hpp"
#include "kernels/instruction_set.hpp"

namespace cosplit::kernels {
namespace {

using Index = std::ptrdiff_t;

// The rows in flight should fit the second-level cache, with room to spare.
Index depthFor(Index stride, Index arrays) {
  static const Index cacheBytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
  const Index cacheValues = (cacheBytes > 0 ? cacheBytes : 1 << 20) / 10;
  return std::clamp<Index>(cacheValues / (stride * (arrays + 2)), 3, 17);
}

}  // namespace

Index Slab::stateWidth(const ImageStencil& stencil) {
  return 1 + static_cast<Index>(stencil.scheme);
}

Slab::Slab(const ImageStencil& stencil, Stretch held, Stretch counted)
    : stencil_(stencil),
      held_(held),
      counted_(counted),
      vectors_((stencil.columns + laneCount() - 1) / laneCount()),
      plane_((vectors_ + 1) * laneCount()),
      rowSize_(plane_ * stencil.channels),
      stride_(rowSize_ * (1 + stateWidth(stencil))),
      depth_(depthFor(plane_ * stencil.group, stateWidth(stencil))),
      rows_(allocateRows(held.size(), 1 + stateWidth(stencil))),
      carries_(allocateRows(2 * depth_)),
      scratch_(allocateRows(3)) {
  const Index lanes = laneCount();
  for (Index value = 0; value < stencil.columns * stencil.channels; ++value) {
    const Index column = value / stencil.channels;
    slots_.push_back(value % stencil.channels * plane_ + column % vectors_ * lanes +
                     column / vectors_);
  }
}

Buffer Slab::allocateRows(Index rows, Index arrays) const {
  return allocateZeros(static_cast<std::size_t>(rows * arrays * rowSize_));
}

double* Slab::rowOf(Field field, Index index) const {
  if (field == Field::reference) return reference_ ? reference_.get() + index * rowSize_ : nullptr;
  return rows_.get() + index * stride_ + (field == Field::state ? rowSize_ : 0);
}

template <class Visit>
void Slab::forEachRow(Field field, Index first, Index count, Visit visit) const {
  const Index interleaved = field == Field::state ? stateWidth(stencil_) : 1;
  const Index width = std::ssize(slots_) * interleaved;
  for (Index done = 0; done < count; done += width) {
    for (Index array = 0; array < interleaved; ++array) {
      double* row = rowOf(field, (first + done) / width - held_.begin) + array * rowSize_;
      // The dual variable is that of the opponent colours to begin with.
      const bool isDual = array > 0 && stencil_.scheme == ImageStencil::Scheme::primalDual;
      visit(std::span(row, static_cast<std::size_t>(rowSize_)), done + array, interleaved,
            stencil_.colour && !isDual);
    }
  }
}

void Slab::write(Field field, Index first, std::span<const double> values) {
  if (field == Field::reference && !reference_) reference_ = allocateRows(held_.size());
  forEachRow(field, first, std::ssize(values),
             [&](std::span<double> row, Index i, Index step, bool isMixed) {
               const double* from = values.data();
               double* to = row.data();
               for (const Index slot : slots_) to[slot] = from[std::exchange(i, i + step)];
               if (isMixed) toOpponents(row, static_cast<std::size_t>(plane_), 1);
             });
}

void Slab::readState(Index first, std::span<double> values) const {
  forEachRow(Field::state, first, std::ssize(values),
             [&](std::span<double> row, Index i, Index step, bool isMixed) {
               const double* from = isMixed ? scratch_.get() : row.data();
               if (isMixed) {
                 std::ranges::copy(row, scratch_.get());
                 fromOpponents({scratch_.get(), row.size()}, static_cast<std::size_t>(plane_), 1);
               }
               double* to = values.data();
               for (const Index slot : slots_) to[std::exchange(i, i + step)] = from[slot];
             });
}

void Slab::runWavefront(std::span<const Pass> passes, Index channel) {
  const Index depth = std::ssize(passes);
  const Index rows = held_.size();
  const Index arrays = stateWidth(stencil_);
  const Index ofGroup = stencil_.group * plane_;
  std::fill_n(carries_.get(), 2 * depth * ofGroup, 0.0);
  for (Index front = 0; front < rows + depth - 1; ++front) {
    for (Index t = std::max<Index>(0, front - rows + 1); t <= std::min(front, depth - 1); ++t) {
      const Index index = front - t;
      double* state = rowOf(Field::state, index) + channel * plane_;
      ImageRow row{
          .y = state,
          .second = arrays > 1 ? state + rowSize_ : nullptr,
          .third = arrays > 2 ? state + 2 * rowSize_ : nullptr,
          .data = rowOf(Field::data, index) + channel * plane_,
          .reference = reference_ ? rowOf(Field::reference, index) + channel * plane_ : nullptr,
          .vectors = vectors_,
          .stride = stride_,
          .first = index == 0,
          .last = index == rows - 1,
          .carry = carries_.get() + (depth + t) * ofGroup,
          .scratch = scratch_.get()};
      const Pass& pass = passes[static_cast<std::size_t>(t)];
      const Index place = held_.begin + index;
      if (pass.sums != nullptr && place >= counted_.begin - 1 && place < counted_.end) {
        measureRow(stencil_, row, place >= counted_.begin ? pass.sums : nullptr);
      }
      row.carry = carries_.get() + t * ofGroup;
      if (pass.advances) advanceRow(stencil_, row);
    }
  }
}

void Slab::run(std::span<const Pass> passes) {
  while (!passes.empty()) {
    const std::size_t count = std::min(passes.size(), static_cast<std::size_t>(depth_));
    for (Index channel = 0; channel < stencil_.channels; channel += stencil_.group)
      runWavefront(passes.first(count), channel);
    passes = passes.subspan(count);
  }
}

}  // namespace cosplit::kernels
