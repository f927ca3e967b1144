// As for signals, each lane works on its own stretch of a row, so that all loads are aligned and
// the flux from the left stays in a register.
#include "kernels/image_rows.hpp"

#include <algorithm>
#include <array>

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

// Calls body(j, y, y − z, gradient, squared length of the differences, min(1, knee/length)). The
// body may overwrite y. In the padding all but the last are zeros.
template <class Body>
HWY_INLINE void forEachGradient(const ImageStencil& stencil, const ImageRow& row,
                                const Body& body) {
  const Shrink shrink(stencil.knee, stencil.flux, stencil.quadratic);
  const Index vectors = row.vectors;
  const double* y = row.y;
  const double* below = row.last ? y : y + row.stride;
  const double* data = row.data;
  double* HWY_RESTRICT carry = row.carry;
  V across;
  V down;
  V squared;
  const auto differencesAt = [&](Index j, auto inside) HWY_ATTR {
    across = hn::IfThenElseZero(inside, hn::Sub(load(y, j + 1), load(y, j)));
    down = hn::Sub(load(below, j), load(y, j));
    squared = hn::MulAdd(across, across, hn::Mul(down, down));
  };
  appendFirstVector(row.y, vectors);
  const InverseRoots roots(row.scratch, vectors);
  if constexpr (InverseRoots::staged) {
    forEachVector(stencil, vectors, [&](Index j, auto inside) HWY_ATTR {
      differencesAt(j, inside);
      roots.note(j, shrink.excess(squared));
    });
    roots.correct();
  }
  differencesAt(vectors - 1, insideAt(stencil, vectors, vectors - 1));
  V fromLeft = leftOfFirstVector(
      hn::Mul(shrink.gain(roots.at(vectors - 1, shrink.excess(squared))), across));
  forEachVector(stencil, vectors, [&](Index j, auto inside) HWY_ATTR {
    differencesAt(j, inside);
    V here = load(y, j);
    V misfit = hn::Sub(here, load(data, j));
    V inverseRoot = roots.at(j, shrink.excess(squared));
    V gain = shrink.gain(inverseRoot);
    V toRight = hn::Mul(gain, across);
    V toBelow = hn::Mul(gain, down);
    V gradient =
        hn::Sub(hn::Add(hn::Add(misfit, load(carry, j)), fromLeft), hn::Add(toRight, toBelow));
    store(toBelow, carry, j);
    fromLeft = toRight;
    body(j, here, misfit, gradient, squared, shrink.fraction(inverseRoot));
  });
}

template <bool withMomentum>
void gradientStep(const ImageStencil& stencil, const ImageRow& row) {
  const V step = splat(stencil.step);
  const V momentum = splat(stencil.momentum);
  double* y = row.y;
  double* previous = row.second;
  forEachGradient(
      stencil, row,
      [&](Index j, V here, V /*misfit*/, V gradient, V /*squared*/, V /*fraction*/) HWY_ATTR {
        V stepped = hn::NegMulAdd(step, gradient, here);
        if constexpr (withMomentum) {
          store(hn::MulAdd(momentum, hn::Sub(stepped, load(previous, j)), stepped), y, j);
          store(stepped, previous, j);
        } else {
          store(stepped, y, j);
        }
      });
}

// Updates the dual variable of a row from its extrapolated values and those of the row below.
HWY_INLINE void dualStep(const ImageStencil& stencil, const ImageRow& row, const double* ahead,
                         const double* aheadBelow, Index offset) {
  const Shrink shrink(stencil.dualKnee, stencil.dualShrink, stencil.dualFloor);
  const V step = splat(stencil.dualStep);
  const Index vectors = row.vectors;
  const InverseRoots roots(row.scratch + (vectors + 1) * lanes, vectors);
  double* HWY_RESTRICT downward = row.second + offset;
  double* HWY_RESTRICT rightward = row.third + offset;
  const auto storeShrunk = [&](Index j, V across, V down, V gain) HWY_ATTR {
    store(hn::Mul(gain, across), rightward, j);
    store(hn::Mul(gain, down), downward, j);
  };
  forEachVector(stencil, vectors, [&](Index j, auto inside) HWY_ATTR {
    V here = load(ahead, j);
    V across = hn::MulAdd(step, hn::IfThenElseZero(inside, hn::Sub(load(ahead, j + 1), here)),
                          load(rightward, j));
    V down = hn::MulAdd(step, hn::Sub(load(aheadBelow, j), here), load(downward, j));
    V excess = shrink.excess(hn::MulAdd(across, across, hn::Mul(down, down)));
    if constexpr (InverseRoots::staged) {
      roots.note(j, excess);
      store(across, rightward, j);
      store(down, downward, j);
    } else {
      storeShrunk(j, across, down, shrink.gain(roots.at(j, excess)));
    }
  });
  if constexpr (InverseRoots::staged) {
    roots.correct();
    for (Index j = 0; j < vectors; ++j)
      storeShrunk(j, load(rightward, j), load(downward, j), shrink.gain(roots.noted(j)));
  }
}

// The dual variable of the row above follows, since it needs this row's new values.
void primalDualStep(const ImageStencil& stencil, const ImageRow& row) {
  const V step = splat(stencil.step);
  const V momentum = splat(stencil.momentum);
  const Index vectors = row.vectors;
  double* HWY_RESTRICT y = row.y;
  double* ahead = row.scratch;
  const double* data = row.data;
  const double* downward = row.second;
  const double* fromAbove = row.first ? row.carry : downward - row.stride;
  const double* rightward = row.third;
  V fromLeft = leftOfFirstVector(load(rightward, vectors - 1));
  for (Index j = 0; j < vectors; ++j) {
    V here = load(y, j);
    V divergence = hn::Add(hn::Sub(load(downward, j), load(fromAbove, j)),
                           hn::Sub(load(rightward, j), fromLeft));
    V change = hn::Mul(step, hn::MulAdd(splat(0.5), divergence, hn::Sub(load(data, j), here)));
    V stepped = hn::Add(here, change);
    fromLeft = load(rightward, j);
    store(stepped, y, j);
    store(hn::MulAdd(momentum, change, stepped), ahead, j);
  }
  appendFirstVector(ahead, vectors);
  if (!row.first) dualStep(stencil, row, row.carry, ahead, -row.stride);
  if (row.last) dualStep(stencil, row, ahead, ahead, 0);
  std::copy_n(ahead, (vectors + 1) * lanes, row.carry);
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
void measureGap(const ImageStencil& stencil, const ImageRow& row, Sums* sums) {
  const double* y = row.y;
  const double* below = row.last ? y : y + row.stride;
  const double* reference = row.reference != nullptr ? row.reference : y;
  const double* fromAbove = row.first ? row.carry : row.second - row.stride;
  appendFirstVector(row.y, row.vectors);
  V fromLeft = leftOfFirstVector(load(row.third, row.vectors - 1));
  Tally tally;
  forEachVector(stencil, row.vectors, [&](Index j, auto inside) HWY_ATTR {
    V here = load(y, j);
    V across = hn::IfThenElseZero(inside, hn::Sub(load(y, j + 1), here));
    V down = hn::Sub(load(below, j), here);
    V length = hn::Sqrt(hn::MulAdd(across, across, hn::Mul(down, down)));
    V downward = load(row.second, j);
    V rightward = load(row.third, j);
    V divergence = hn::Add(hn::Sub(downward, load(fromAbove, j)), hn::Sub(rightward, fromLeft));
    V misfit = hn::Sub(here, load(row.data, j));
    V gap = hn::MulSub(splat(stencil.dualKnee), length,
                       hn::MulAdd(rightward, across, hn::Mul(downward, down)));
    fromLeft = rightward;
    tally.add(here, misfit, hn::NegMulAdd(splat(0.5), divergence, misfit), load(reference, j));
    tally.residual = hn::Add(tally.residual, hn::Max(gap, hn::Zero(tag)));
    tally.penalty = hn::Add(tally.penalty, length);
  });
  tally.addTo(sums);
}

}  // namespace

void advanceRowOfTarget(const ImageStencil& stencil, const ImageRow& row) {
  switch (stencil.scheme) {
    case Scheme::gradient:
      return gradientStep<false>(stencil, row);
    case Scheme::momentum:
      return gradientStep<true>(stencil, row);
    case Scheme::primalDual:
      return primalDualStep(stencil, row);
  }
}

void measureRowOfTarget(const ImageStencil& stencil, const ImageRow& row, Sums* sums) {
  if (stencil.knee == 0) return measureGap(stencil, row, sums);
  const V inverseKnee = splat(1 / stencil.knee);
  const V quadraticShare = splat(stencil.quadratic / (2 * stencil.flux));
  const double* reference = row.reference != nullptr ? row.reference : row.y;
  Tally tally;
  forEachGradient(
      stencil, row, [&](Index j, V here, V misfit, V gradient, V squared, V fraction) HWY_ATTR {
        V inKnees = hn::Mul(squared, hn::Mul(inverseKnee, inverseKnee));
        V huber =
            hn::IfThenElse(hn::Gt(inKnees, splat(1)), hn::MulSub(inKnees, fraction, splat(0.5)),
                           hn::Mul(inKnees, splat(0.5)));
        tally.penalty = hn::Add(tally.penalty, hn::MulAdd(quadraticShare, inKnees, huber));
        tally.add(here, misfit, gradient, load(reference, j));
      });
  tally.addTo(sums);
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
