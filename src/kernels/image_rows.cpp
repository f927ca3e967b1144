// As for signals, each lane works on its own stretch of a row, so that all loads are aligned and
// the flux from the left stays in a register.
#include "kernels/image_rows.hpp"

#include <algorithm>
#include <array>

#include "kernels/colour.hpp"
#include "kernels/fixed_width.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/image_rows.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/shrink.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE {
namespace {

using namespace pixels;
using Scheme = ImageStencil::Scheme;

// The neighbours to the right of the last vector are the first vector, one lane on.
HWY_INLINE void appendFirstVector(double* row, Index vectors) {
  store(hn::LoadU(tag, row + 1), row, vectors);
}

// Those to the left of the first vector are the last, one lane back, and nothing at the edge.
HWY_INLINE V leftOfFirstVector(V last) {
  std::array<double, lanes + 1> shifted{};
  hn::StoreU(last, tag, shifted.data() + 1);
  return hn::LoadU(tag, shifted.data());
}

// The lanes of vector j that have a neighbour to the right.
HWY_INLINE auto insideAt(const ImageStencil& stencil, Index vectors, Index j) {
  return hn::FirstN(tag, static_cast<std::size_t>((stencil.columns - 2 - j + vectors) / vectors));
}

// Calls body(j, insideAt(j)). That mask changes once at most.
template <class Body>
HWY_INLINE void forEachVector(const ImageStencil& stencil, Index vectors, const Body& body) {
  const Index change = (stencil.columns - 1) % vectors;
  for (const Stretch part : {Stretch{0, change}, Stretch{change, vectors}}) {
    const auto inside = insideAt(stencil, vectors, part.begin);
    for (Index j = part.begin; j < part.end; ++j) body(j, inside);
  }
}

HWY_INLINE Index planeOf(const ImageRow& row) {
  return (row.vectors + 1) * lanes;
}

// Calls body(channel, its row, the weight on its differences) for each of the group.
template <bool coupled, class Body>
HWY_INLINE void forEachChannel(const ImageStencil& stencil, const ImageRow& row, const Body& body) {
  ImageRow own = row;
  for (Index channel = 0; channel < (coupled ? stencil.group : 1); ++channel) {
    body(channel, own, coupled && stencil.colour && channel == 0 ? brightnessWeight : 1.0);
    for (double** array : {&own.y, &own.second, &own.third, &own.carry}) {
      if (*array != nullptr) *array += planeOf(row);
    }
    own.data += planeOf(row);
    if (own.reference != nullptr) own.reference += planeOf(row);
  }
}

// Adds to what the channels before have left at vector j.
HWY_INLINE V accumulate(V value, Index channel, double* sums, Index j) {
  if (channel > 0) value = hn::Add(value, load(sums, j));
  store(value, sums, j);
  return value;
}

struct Deltas {
  V across;
  V down;

  template <class Mask>
  HWY_INLINE Deltas(const ImageRow& row, Index j, Mask inside)
      : across(hn::IfThenElseZero(inside, hn::Sub(load(row.y, j + 1), load(row.y, j)))),
        down(hn::Sub(load(row.last ? row.y : row.y + row.stride, j), load(row.y, j))) {}

  [[nodiscard]] HWY_INLINE V squared() const {
    return hn::MulAdd(across, across, hn::Mul(down, down));
  }
};

// Calls body(row of a channel, j, y, y − z, gradient, squared length of the differences, min(1,
// knee/length)). That length is the group's in its first channel, and 0 in the others. The body may
// overwrite y. In the padding all but the last are zeros.
template <bool coupled, class Body>
HWY_INLINE void forEachGradient(const ImageStencil& stencil, const ImageRow& group,
                                const Body& body) {
  const Shrink shrink(stencil.knee, stencil.flux, stencil.quadratic);
  const Index vectors = group.vectors;
  const InverseRoots roots(group.scratch, vectors);
  double* squares = group.scratch + 2 * planeOf(group);
  forEachChannel<coupled>(stencil, group, [&](Index channel, ImageRow row, double weight) HWY_ATTR {
    appendFirstVector(row.y, vectors);
    if constexpr (coupled || InverseRoots::staged) {
      const bool isLast = channel + 1 == stencil.group;
      forEachVector(stencil, vectors, [&](Index j, auto inside) HWY_ATTR {
        V squared = Deltas(row, j, inside).squared();
        if constexpr (coupled)
          squared = accumulate(hn::Mul(squared, splat(weight * weight)), channel, squares, j);
        if (!coupled || isLast) roots.note(j, shrink.excess(squared));
      });
    }
  });
  if constexpr (coupled || InverseRoots::staged) roots.correct();
  const auto rootAt = [&](Index j, V squared) HWY_ATTR {
    return coupled ? roots.noted(j) : roots.at(j, shrink.excess(squared));
  };
  forEachChannel<coupled>(stencil, group, [&](Index channel, ImageRow row, double weight) HWY_ATTR {
    const Shrink own(stencil.knee, weight * weight * stencil.flux,
                     weight * weight * stencil.quadratic);
    double* HWY_RESTRICT carry = row.carry;
    const Deltas last(row, vectors - 1, insideAt(stencil, vectors, vectors - 1));
    V fromLeft =
        leftOfFirstVector(hn::Mul(own.gain(rootAt(vectors - 1, last.squared())), last.across));
    forEachVector(stencil, vectors, [&](Index j, auto inside) HWY_ATTR {
      const Deltas deltas(row, j, inside);
      V squared = !coupled ? deltas.squared() : channel == 0 ? load(squares, j) : hn::Zero(tag);
      V here = load(row.y, j);
      V misfit = hn::Sub(here, load(row.data, j));
      V inverseRoot = rootAt(j, squared);
      V gain = own.gain(inverseRoot);
      V toRight = hn::Mul(gain, deltas.across);
      V toBelow = hn::Mul(gain, deltas.down);
      V gradient =
          hn::Sub(hn::Add(hn::Add(misfit, load(carry, j)), fromLeft), hn::Add(toRight, toBelow));
      store(toBelow, carry, j);
      fromLeft = toRight;
      body(row, j, here, misfit, gradient, squared, shrink.fraction(inverseRoot));
    });
  });
}

template <bool coupled, bool withMomentum>
void gradientStep(const ImageStencil& stencil, const ImageRow& group) {
  const V step = splat(stencil.step);
  const V momentum = splat(stencil.momentum);
  forEachGradient<coupled>(
      stencil, group,
      [&](const ImageRow& row, Index j, V here, V /*misfit*/, V gradient, V /*squared*/,
          V /*fraction*/) HWY_ATTR {
        V stepped = hn::NegMulAdd(step, gradient, here);
        if constexpr (withMomentum) {
          store(hn::MulAdd(momentum, hn::Sub(stepped, load(row.second, j)), stepped), row.y, j);
          store(stepped, row.second, j);
        } else {
          store(stepped, row.y, j);
        }
      });
}

// Updates the dual variable of a row from its extrapolated values and those of the row below.
template <bool coupled>
HWY_INLINE void dualStep(const ImageStencil& stencil, const ImageRow& group, const double* aheads,
                         const double* aheadsBelow, Index offset) {
  constexpr bool staged = coupled || InverseRoots::staged;
  const Shrink shrink(stencil.dualKnee, stencil.dualShrink, stencil.dualFloor);
  const Index vectors = group.vectors;
  double* room = group.scratch + stencil.group * planeOf(group);
  const InverseRoots roots(room, vectors);
  forEachChannel<coupled>(stencil, group, [&](Index channel, ImageRow row, double weight) HWY_ATTR {
    const V step = splat(weight * stencil.dualStep);
    const double* ahead = aheads + channel * planeOf(row);
    const double* aheadBelow = aheadsBelow + channel * planeOf(row);
    double* HWY_RESTRICT downward = row.second + offset;
    double* HWY_RESTRICT rightward = row.third + offset;
    const bool isLast = channel + 1 == stencil.group;
    forEachVector(stencil, vectors, [&](Index j, auto inside) HWY_ATTR {
      V here = load(ahead, j);
      V across = hn::MulAdd(step, hn::IfThenElseZero(inside, hn::Sub(load(ahead, j + 1), here)),
                            load(rightward, j));
      V down = hn::MulAdd(step, hn::Sub(load(aheadBelow, j), here), load(downward, j));
      V squared = hn::MulAdd(across, across, hn::Mul(down, down));
      if constexpr (coupled) squared = accumulate(squared, channel, room, j);
      if constexpr (staged) {
        if (!coupled || isLast) roots.note(j, shrink.excess(squared));
      } else {
        V gain = shrink.gain(roots.at(j, shrink.excess(squared)));
        across = hn::Mul(gain, across);
        down = hn::Mul(gain, down);
      }
      store(across, rightward, j);
      store(down, downward, j);
    });
  });
  if constexpr (staged) {
    roots.correct();
    forEachChannel<coupled>(stencil, group, [&](Index, ImageRow row, double) HWY_ATTR {
      double* HWY_RESTRICT downward = row.second + offset;
      double* HWY_RESTRICT rightward = row.third + offset;
      for (Index j = 0; j < vectors; ++j) {
        V gain = shrink.gain(roots.noted(j));
        store(hn::Mul(gain, load(rightward, j)), rightward, j);
        store(hn::Mul(gain, load(downward, j)), downward, j);
      }
    });
  }
}

// The dual variable of the row above follows, since it needs this row's new values.
template <bool coupled>
void primalDualStep(const ImageStencil& stencil, const ImageRow& group) {
  const V step = splat(stencil.step);
  const V momentum = splat(stencil.momentum);
  const Index vectors = group.vectors;
  forEachChannel<coupled>(stencil, group, [&](Index channel, ImageRow row, double weight) HWY_ATTR {
    double* HWY_RESTRICT y = row.y;
    double* ahead = group.scratch + channel * planeOf(row);
    const double* downward = row.second;
    const double* fromAbove = row.first ? row.carry : downward - row.stride;
    const double* rightward = row.third;
    const V half = splat(weight / 2);
    V fromLeft = leftOfFirstVector(load(rightward, vectors - 1));
    for (Index j = 0; j < vectors; ++j) {
      V here = load(y, j);
      V divergence = hn::Add(hn::Sub(load(downward, j), load(fromAbove, j)),
                             hn::Sub(load(rightward, j), fromLeft));
      V change = hn::Mul(step, hn::MulAdd(half, divergence, hn::Sub(load(row.data, j), here)));
      V stepped = hn::Add(here, change);
      fromLeft = load(rightward, j);
      store(stepped, y, j);
      store(hn::MulAdd(momentum, change, stepped), ahead, j);
    }
    appendFirstVector(ahead, vectors);
  });
  const double* aheads = group.scratch;
  if (!group.first) dualStep<coupled>(stencil, group, group.carry, aheads, -group.stride);
  if (group.last) dualStep<coupled>(stencil, group, aheads, aheads, 0);
  std::copy_n(aheads, stencil.group * planeOf(group), group.carry);
}

// The sums of a row, in the lanes.
struct Tally {
  V residual;
  V size;
  V misfits;
  V penalty;
  V errors;

  HWY_INLINE Tally()
      : residual(hn::Zero(tag)),
        size(residual),
        misfits(residual),
        penalty(residual),
        errors(residual) {}

  HWY_INLINE void add(V here, V misfit, V gradient, V reference) {
    V error = hn::Sub(here, reference);
    residual = hn::MulAdd(gradient, gradient, residual);
    size = hn::MulAdd(here, here, size);
    misfits = hn::MulAdd(misfit, misfit, misfits);
    errors = hn::MulAdd(error, error, errors);
  }

  HWY_INLINE void addTo(Sums* sums) const {
    if (sums == nullptr) return;
    const auto total = [](V value) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(tag, value)); };
    sums->residual += total(residual);
    sums->state += total(size);
    sums->estimate += total(size);
    sums->misfit += total(misfits);
    sums->penalty += total(penalty);
    sums->error += total(errors);
  }
};

// Without a knee there is no gradient, and the residual is twice the duality gap.
template <bool coupled>
void measureGap(const ImageStencil& stencil, const ImageRow& group, Sums* sums) {
  double* squares = group.scratch;
  double* pairings = group.scratch + planeOf(group);
  Tally tally;
  forEachChannel<coupled>(stencil, group, [&](Index channel, ImageRow row, double weight) HWY_ATTR {
    const double* reference = row.reference != nullptr ? row.reference : row.y;
    const double* fromAbove = row.first ? row.carry : row.second - row.stride;
    const bool isLast = channel + 1 == stencil.group;
    appendFirstVector(row.y, row.vectors);
    V fromLeft = leftOfFirstVector(load(row.third, row.vectors - 1));
    forEachVector(stencil, row.vectors, [&](Index j, auto inside) HWY_ATTR {
      const Deltas deltas(row, j, inside);
      V here = load(row.y, j);
      V downward = load(row.second, j);
      V rightward = load(row.third, j);
      V divergence = hn::Add(hn::Sub(downward, load(fromAbove, j)), hn::Sub(rightward, fromLeft));
      V misfit = hn::Sub(here, load(row.data, j));
      fromLeft = rightward;
      tally.add(here, misfit, hn::NegMulAdd(splat(weight / 2), divergence, misfit),
                load(reference, j));
      V squared = deltas.squared();
      V pairing = hn::MulAdd(rightward, deltas.across, hn::Mul(downward, deltas.down));
      if constexpr (coupled) {
        squared = accumulate(hn::Mul(squared, splat(weight * weight)), channel, squares, j);
        pairing = accumulate(hn::Mul(pairing, splat(weight)), channel, pairings, j);
        if (!isLast) return;
      }
      V length = hn::Sqrt(squared);
      V gap = hn::MulSub(splat(stencil.dualKnee), length, pairing);
      tally.residual = hn::Add(tally.residual, hn::Max(gap, hn::Zero(tag)));
      tally.penalty = hn::Add(tally.penalty, length);
    });
  });
  tally.addTo(sums);
}

template <bool coupled>
void advanceGroup(const ImageStencil& stencil, const ImageRow& row) {
  switch (stencil.scheme) {
    case Scheme::gradient:
      return gradientStep<coupled, false>(stencil, row);
    case Scheme::momentum:
      return gradientStep<coupled, true>(stencil, row);
    case Scheme::primalDual:
      return primalDualStep<coupled>(stencil, row);
  }
}

template <bool coupled>
void measureGroup(const ImageStencil& stencil, const ImageRow& group, Sums* sums) {
  if (stencil.knee == 0) return measureGap<coupled>(stencil, group, sums);
  const V inverseKnee = splat(1 / stencil.knee);
  const V quadraticShare = splat(stencil.quadratic / (2 * stencil.flux));
  Tally tally;
  forEachGradient<coupled>(
      stencil, group,
      [&](const ImageRow& row, Index j, V here, V misfit, V gradient, V squared, V fraction)
          HWY_ATTR {
            V inKnees = hn::Mul(squared, hn::Mul(inverseKnee, inverseKnee));
            V huber =
                hn::IfThenElse(hn::Gt(inKnees, splat(1)), hn::MulSub(inKnees, fraction, splat(0.5)),
                               hn::Mul(inKnees, splat(0.5)));
            tally.penalty = hn::Add(tally.penalty, hn::MulAdd(quadraticShare, inKnees, huber));
            tally.add(here, misfit, gradient,
                      load(row.reference != nullptr ? row.reference : row.y, j));
          });
  tally.addTo(sums);
}

}  // namespace

void advanceRowOfTarget(const ImageStencil& stencil, const ImageRow& row) {
  stencil.group > 1 ? advanceGroup<true>(stencil, row) : advanceGroup<false>(stencil, row);
}

void measureRowOfTarget(const ImageStencil& stencil, const ImageRow& row, Sums* sums) {
  stencil.group > 1 ? measureGroup<true>(stencil, row, sums)
                    : measureGroup<false>(stencil, row, sums);
}

}  // namespace cosplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels {

HWY_EXPORT(advanceRowOfTarget);
HWY_EXPORT(measureRowOfTarget);

void advanceRow(const ImageStencil& stencil, const ImageRow& row) {
  HWY_DYNAMIC_DISPATCH(advanceRowOfTarget)(stencil, row);
}

void measureRow(const ImageStencil& stencil, const ImageRow& row, Sums* sums) {
  HWY_DYNAMIC_DISPATCH(measureRowOfTarget)(stencil, row, sums);
}

}  // namespace cosplit::kernels
#endif
