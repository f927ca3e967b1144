// Each vector lane works on its own stretch of the signal, so neighbours are whole rows apart and
// no shuffle is needed. Iterations are skewed in time: on each tile, pass t + 1 stays one pair of
// rows behind pass t. That works in place and repeats nothing between tiles.
//
// Memory traffic per sample and wavefront: 16 bytes read and 8 written, whatever its depth.
#include "kernels/wavefront.hpp"

#include <algorithm>
#include <array>

#include "kernels/fixed_width.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/wavefront.cpp"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Index = std::ptrdiff_t;
using Tag = hn::ScalableTag<double>;
using V = hn::Vec<Tag>;

constexpr Tag tag;
constexpr auto width = static_cast<Index>(hn::MaxLanes(tag));

// The state and the data of a tile fill half of a 32 KiB first-level cache.
constexpr Index tilePairs = 512 / width;

HWY_INLINE V splat(double value) {
  return hn::Set(tag, value);
}

HWY_INLINE V loadRow(const double* array, Index row) {
  return hn::Load(tag, array + row * width);
}

class Clamp {
 public:
  HWY_INLINE explicit Clamp(double limit) : low_(splat(-limit)), high_(splat(limit)) {}
  HWY_INLINE V operator()(V value) const { return hn::Min(hn::Max(value, low_), high_); }

 private:
  V low_;
  V high_;
};

// A row between the two half-sweeps.
struct Halfway {
  V compared;  // the second half-sweep takes differences of this
  V base;      // and adds its pull to this
  V estimate;
};

struct NoTally {
  static constexpr bool active = false;
};

// `masked` leaves out the places that are not counted, which only the ends of the lanes need.
template <bool masked, bool withReference>
class Tally {
 public:
  static constexpr bool active = true;

  HWY_INLINE Tally(const Stencil& stencil, const Lanes& lanes)
      : knee_(stencil.huberKnee), unscale_(splat(1 / stencil.data)), lanes_(lanes) {}

  HWY_INLINE void add(Index row, V x, V next, V y, V yAfter) {
    const V change = counted(row, hn::Sub(next, x));
    const V misfit = counted(row, hn::NegMulAdd(unscale_, loadRow(lanes_.data, row), y));
    const V difference = counted(row, hn::Sub(yAfter, y));
    const V clamped = knee_(difference);
    residual_ = hn::MulAdd(change, change, residual_);
    state_ = hn::MulAdd(counted(row, x), x, state_);
    estimate_ = hn::MulAdd(counted(row, y), y, estimate_);
    misfit_ = hn::MulAdd(misfit, misfit, misfit_);
    penalty_ = hn::MulAdd(clamped, hn::NegMulAdd(splat(0.5), clamped, difference), penalty_);
    if constexpr (withReference) {
      const V error = counted(row, hn::Sub(y, loadRow(lanes_.reference, row)));
      error_ = hn::MulAdd(error, error, error_);
    }
  }

  HWY_INLINE void addTo(Sums& sums) const {
    sums.residual += total(residual_);
    sums.state += total(state_);
    sums.estimate += total(estimate_);
    sums.misfit += total(misfit_);
    sums.penalty += total(penalty_);
    if constexpr (withReference) sums.error += total(error_);
  }

 private:
  static HWY_INLINE double total(V value) { return hn::GetLane(hn::SumOfLanes(tag, value)); }

  [[nodiscard]] HWY_INLINE V counted(Index row, V value) const {
    if constexpr (masked) {
      if (row < 0 || row >= lanes_.rows) return hn::Zero(tag);
      const auto at = [](Index place) { return static_cast<double>(place); };
      const V place = hn::MulAdd(hn::Iota(tag, 0), splat(at(lanes_.rows)), splat(at(row)));
      return hn::IfThenElseZero(hn::And(hn::Ge(place, splat(at(lanes_.countedBegin))),
                                        hn::Lt(place, splat(at(lanes_.countedEnd)))),
                                value);
    }
    return value;
  }

  Clamp knee_;
  V unscale_;
  V residual_ = hn::Zero(tag);
  V state_ = hn::Zero(tag);
  V estimate_ = hn::Zero(tag);
  V misfit_ = hn::Zero(tag);
  V penalty_ = hn::Zero(tag);
  V error_ = hn::Zero(tag);
  Lanes lanes_;
};

// One pass over the pairs of rows [begin, end). Pair j completes rows 2j − 1 and 2j, and hands
// row 2j + 1 on in `carry`.
template <Shape shape, class Counter>
HWY_INLINE void sweep(const Stencil& stencil, const Lanes& lanes, Index begin, Index end,
                      bool advances, Halfway& carry, Counter& tally) {
  const Clamp firstClamp(stencil.first.limit);
  const Clamp secondClamp(stencil.second.limit);
  const V firstGain = splat(stencil.first.gain);
  const V secondGain = splat(stencil.second.gain);
  const V keep = splat(stencil.keep);
  const V reflect = splat(stencil.reflect);
  const V estimateGain = splat(stencil.estimateGain);
  double* HWY_RESTRICT state = lanes.state;
  const double* HWY_RESTRICT data = lanes.data;

  // Separate variables, because g++ copies whole structs of vectors through the stack.
  V comparedBefore = carry.compared;
  V baseBefore = carry.base;
  V yBefore = carry.estimate;
#pragma GCC unroll 2
  for (Index row = 2 * begin; row < 2 * end; row += 2) {
    V p = loadRow(state, row);
    V q = loadRow(state, row + 1);
    V m = firstClamp(hn::Sub(q, p));
    V comparedP = p;
    V comparedQ = q;
    V baseP;
    V baseQ;
    if constexpr (shape == Shape::reflected) {
      V wP = hn::MulAdd(firstGain, m, p);
      V wQ = hn::NegMulAdd(firstGain, m, q);
      comparedP = hn::MulAdd(keep, wP, loadRow(data, row));
      comparedQ = hn::MulAdd(keep, wQ, loadRow(data, row + 1));
      baseP = hn::NegMulAdd(reflect, wP, comparedP);
      baseQ = hn::NegMulAdd(reflect, wQ, comparedQ);
    } else {
      baseP = hn::MulAdd(firstGain, m, hn::MulAdd(keep, p, loadRow(data, row)));
      baseQ = hn::NegMulAdd(firstGain, m, hn::MulAdd(keep, q, loadRow(data, row + 1)));
      if constexpr (shape != Shape::parallel) {
        comparedP = baseP;
        comparedQ = baseQ;
      }
      if constexpr (shape == Shape::averaged) {
        baseP = hn::NegMulAdd(estimateGain, m, baseP);
        baseQ = hn::MulAdd(estimateGain, m, baseQ);
      }
    }
    V n = secondClamp(hn::Sub(comparedP, comparedBefore));
    V nextBefore = hn::MulAdd(secondGain, n, baseBefore);
    V nextP = hn::NegMulAdd(secondGain, n, baseP);
    if constexpr (Counter::active) {
      constexpr bool estimateIsState = shape == Shape::parallel || shape == Shape::serial;
      V yP = estimateIsState ? p : hn::MulAdd(estimateGain, m, p);
      V yQ = estimateIsState ? q : hn::NegMulAdd(estimateGain, m, q);
      tally.add(row - 1, loadRow(state, row - 1), nextBefore, yBefore, yP);
      tally.add(row, p, nextP, yP, yQ);
      yBefore = yQ;
    }
    if (advances) {
      hn::Store(nextBefore, tag, state + (row - 1) * width);
      hn::Store(nextP, tag, state + row * width);
    }
    comparedBefore = comparedQ;
    baseBefore = baseQ;
  }
  carry.compared = comparedBefore;
  carry.base = baseBefore;
  if constexpr (Counter::active) carry.estimate = yBefore;
}

template <Shape shape, bool masked, bool withReference>
HWY_NOINLINE void tallySweep(const Stencil& stencil, const Lanes& lanes, Index begin, Index end,
                             const Pass& pass, Halfway& carry) {
  if (begin == end) return;
  Tally<masked, withReference> tally(stencil, lanes);
  sweep<shape>(stencil, lanes, begin, end, pass.advances, carry, tally);
  tally.addTo(*pass.sums);
}

template <Shape shape, bool withReference>
void measuredSweep(const Stencil& stencil, const Lanes& lanes, Index begin, Index end,
                   const Pass& pass, Halfway& carry) {
  // Between these pairs every lane is counted.
  const Index wholeBegin = std::clamp(lanes.countedBegin / 2 + 1, begin, end);
  const Index wholeEnd =
      std::clamp((lanes.countedEnd - (width - 1) * lanes.rows) / 2, wholeBegin, end);
  tallySweep<shape, true, withReference>(stencil, lanes, begin, wholeBegin, pass, carry);
  tallySweep<shape, false, withReference>(stencil, lanes, wholeBegin, wholeEnd, pass, carry);
  tallySweep<shape, true, withReference>(stencil, lanes, wholeEnd, end, pass, carry);
}

// Asks for a share of the next tile, so that its memory arrives while this one computes.
HWY_INLINE void prefetchPairs(const Lanes& lanes, Index begin, Index end) {
  constexpr Index doublesPerLine = 8;
  for (Index at = 2 * begin * width; at < 2 * end * width; at += doublesPerLine) {
    hwy::Prefetch(lanes.state + at);
    hwy::Prefetch(lanes.data + at);
  }
}

template <Shape shape>
void wavefront(const Stencil& stencil, const Lanes& lanes, std::span<const Pass> passes) {
  const auto depth = std::ssize(passes);
  const Index pairs = lanes.rows / 2;
  const Index prefetchShare = std::min<Index>((tilePairs + depth - 1) / depth, 16 / width);
  std::array<Halfway, maxWavefrontDepth> carries;  // NOLINT(*-member-init): only `depth` are used
  std::fill_n(carries.begin(), depth, Halfway{hn::Zero(tag), hn::Zero(tag), hn::Zero(tag)});

  for (Index tile = -depth; tile < pairs + depth; tile += tilePairs) {
    for (Index t = 0; t < depth; ++t) {
      const Index ahead = tile + tilePairs + t * prefetchShare;
      prefetchPairs(lanes, ahead, std::min({ahead + prefetchShare, tile + 2 * tilePairs, pairs}));
      const Index begin = std::max(tile - t, t - depth);
      const Index end = std::min(tile + tilePairs, pairs + depth) - t;
      if (begin >= end) break;
      const Pass& pass = passes[static_cast<std::size_t>(t)];
      Halfway& carry = carries[static_cast<std::size_t>(t)];
      if (pass.sums == nullptr) {
        NoTally none;
        sweep<shape>(stencil, lanes, begin, end, true, carry, none);
      } else if (lanes.reference == nullptr) {
        measuredSweep<shape, false>(stencil, lanes, begin, end, pass, carry);
      } else {
        measuredSweep<shape, true>(stencil, lanes, begin, end, pass, carry);
      }
    }
  }
}

}  // namespace

Index lanesOfTarget() {
  return width;
}

void wavefrontOfTarget(const Stencil& stencil, const Lanes& lanes, std::span<const Pass> passes) {
  switch (stencil.shape) {
    case Shape::parallel:
      return wavefront<Shape::parallel>(stencil, lanes, passes);
    case Shape::serial:
      return wavefront<Shape::serial>(stencil, lanes, passes);
    case Shape::averaged:
      return wavefront<Shape::averaged>(stencil, lanes, passes);
    case Shape::reflected:
      return wavefront<Shape::reflected>(stencil, lanes, passes);
  }
}

}  // namespace cosplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels {

HWY_EXPORT(lanesOfTarget);
HWY_EXPORT(wavefrontOfTarget);

std::ptrdiff_t laneCount() {
  return HWY_DYNAMIC_DISPATCH(lanesOfTarget)();
}

void runWavefront(const Stencil& stencil, const Lanes& lanes, std::span<const Pass> passes) {
  HWY_DYNAMIC_DISPATCH(wavefrontOfTarget)(stencil, lanes, passes);
}

}  // namespace cosplit::kernels
#endif
