// The compiler vectorises the plain loops for each target.
#include "kernels/multipliers.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/fixed_width.hpp"
#include "kernels/losses/all.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/multipliers.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/each_vector.hpp"
#include "kernels/shrink.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE {
namespace {

constexpr double tiny = std::numeric_limits<double>::min();

// What follows the resolvent. `pull` is s − v.
struct Finish {
  explicit Finish(Move move)
      : kept(1 / move.factor - 1), onPoint(move.penalty * move.factor), onPull(move.penalty) {}

  HWY_INLINE void operator()(double s, double pull, double& state, double& out) const {
    state = s + kept * pull;
    out = onPoint * (s - pull) - onPull * pull;
  }

  double kept;
  double onPoint;
  double onPull;
};

template <class Resolvent>
HWY_INLINE void advance(std::size_t count, Move move, const double* HWY_RESTRICT image,
                        double* HWY_RESTRICT state, double* HWY_RESTRICT out,
                        const Resolvent& resolvent) {
  const Finish finish(move);
  for (std::size_t i = 0; i < count; ++i) {
    const double s = state[i] + move.relaxation * (image[i] - resolvent(i, state[i]));
    finish(s, s - resolvent(i, s), state[i], out[i]);
  }
}

template <std::size_t place>
void advanceLossAt(std::size_t index, Samples samples, Move move, const double* HWY_RESTRICT image,
                   double* HWY_RESTRICT state, double* HWY_RESTRICT out) {
  if constexpr (place < std::tuple_size_v<AllLosses>) {
    if (index != place) return advanceLossAt<place + 1>(index, samples, move, image, state, out);
    const std::tuple_element_t<place, AllLosses> loss{samples.scale};
    const double step = 1 / move.penalty;
    advance(samples.count, move, image, state, out, [=](std::size_t i, double s) HWY_ATTR {
      return loss.resolvent(step * samples.weights[i], s, samples.data[i]);
    });
  }
}

// The values, and those up to the end of the last vector, are positive and within the range of
// single precision. In a loop of their own many roots are under way at once.
HWY_INLINE void invertRoots(double* values, std::size_t count) {
  using pixels::Shrink;
  for (pixels::Index j = 0; j * pixels::lanes < static_cast<pixels::Index>(count); ++j) {
    const auto value = pixels::load(values, j);
    pixels::store(Shrink::corrected(Shrink::roughInverseRoot(value), value), values, j);
  }
}

template <std::size_t components>
void advanceVariationOf(VariationLine line, Move move, double* state, double* out) {
  const Finish finish(move);
  const double knee = line.chi / (move.penalty + line.epsilon);
  const double perKneeSquared = 1 / std::max(knee * knee, tiny);
  const double shrinks = knee > 0 ? 1 : 0;
  const double most = move.penalty / (move.penalty + line.epsilon);
  const std::size_t width = line.count;
  const double* x = line.neighbours[1];
  // The squared length in knees, at least 1, of the components that `valueOf` gives.
  const auto excess = [=](auto tag, std::size_t i, const auto& valueOf) HWY_ATTR {
    auto squared = hn::Zero(tag);
    unrolled<components>([&](std::size_t k) HWY_ATTR {
      const auto value = valueOf(k);
      const auto counted = hn::Mul(hn::LoadU(tag, line.masks[k] + i), value);
      squared = k == 0 ? hn::Mul(counted, value) : hn::MulAdd(counted, value, squared);
    });
    return hn::Min(hn::Max(hn::Mul(squared, hn::Set(tag, perKneeSquared)), hn::Set(tag, 1)),
                   hn::Set(tag, 1e36));
  };
  // The share of s that the resolvent takes off.
  const auto taken = [=](auto tag, std::size_t i, auto inverseRoot) HWY_ATTR {
    const auto outer = hn::NegMulAdd(hn::Set(tag, shrinks), inverseRoot, hn::Set(tag, most));
    return hn::Sub(hn::Set(tag, 1), hn::Max(outer, hn::LoadU(tag, line.least + i)));
  };

  constexpr std::size_t chunk = 256;
  HWY_ALIGN double roots[chunk];
  double right[chunk];
  std::fill_n(roots, chunk, 1.0);
  const auto takeOffPoints = [&](std::size_t first, std::size_t count) HWY_ATTR {
    forEachVector(count, [&](auto tag, std::size_t j) HWY_ATTR {
      const std::size_t i = first + j;
      const auto stored = [&](std::size_t k)
                              HWY_ATTR { return hn::LoadU(tag, state + k * width + i); };
      hn::StoreU(excess(tag, i, stored), tag, roots + j);
    });
    invertRoots(roots, count);
    forEachVector(count, [&](auto tag, std::size_t j) HWY_ATTR {
      const std::size_t i = first + j;
      const auto share = taken(tag, i, hn::LoadU(tag, roots + j));
      unrolled<components>([&](std::size_t k) HWY_ATTR {
        double* s = state + k * width + i;
        const auto old = hn::LoadU(tag, s);
        const auto point =
            hn::NegMulAdd(hn::Mul(share, hn::LoadU(tag, line.masks[k] + i)), old, old);
        hn::StoreU(hn::NegMulAdd(hn::Set(tag, move.relaxation), point, old), tag, s);
      });
    });
  };

  const double ahead = move.continues ? move.relaxation : 0;
  for (double& factor : line.factors) factor *= move.relaxation / 2;
  for (std::size_t first = 0; first < width; first += chunk) {
    const std::size_t count = std::min(chunk, width - first);
    const bool wraps = first + count == width;
    const double* next = wraps ? right : x + first + 1;
    if (wraps) *std::copy_n(x + first + 1, count - 1, right) = x[0];
    if (!move.follows && move.relaxation > 0) takeOffPoints(first, count);
    forEachVector(count, [&](auto tag, std::size_t j) HWY_ATTR {
      const std::size_t i = first + j;
      const auto here = hn::LoadU(tag, x + i);
      const auto moved = [&](std::size_t k) HWY_ATTR {
        const auto neighbour = hn::LoadU(tag, k == 1 ? next + j : line.neighbours[k] + i);
        const auto s = hn::MulAdd(hn::Set(tag, line.factors[k]), hn::Sub(neighbour, here),
                                  hn::LoadU(tag, state + k * width + i));
        hn::StoreU(s, tag, state + k * width + i);
        return s;
      };
      hn::StoreU(excess(tag, i, moved), tag, roots + j);
    });
    invertRoots(roots, count);
    forEachVector(count, [&](auto tag, std::size_t j) HWY_ATTR {
      const std::size_t i = first + j;
      const auto share = taken(tag, i, hn::LoadU(tag, roots + j));
      unrolled<components>([&](std::size_t k) HWY_ATTR {
        const std::size_t place = k * width + i;
        const auto s = hn::LoadU(tag, state + place);
        const auto pull = hn::Mul(hn::Mul(share, hn::LoadU(tag, line.masks[k] + i)), s);
        hn::StoreU(hn::MulAdd(hn::Set(tag, finish.kept + ahead), pull,
                              hn::Mul(hn::Set(tag, 1 - ahead), s)),
                   tag, state + place);
        hn::StoreU(hn::NegMulAdd(hn::Set(tag, finish.onPoint + finish.onPull), pull,
                                 hn::Mul(hn::Set(tag, finish.onPoint), s)),
                   tag, out + place);
      });
    });
  }
}

template <bool withData, bool blurs, class Data>
HWY_INLINE void solve(SolveColumn column, Data* HWY_RESTRICT data, double* HWY_RESTRICT side) {
  const double* HWY_RESTRICT h = column.transfer;
  for (std::size_t i = 0; i < column.count; ++i) {
    const double hr = h[2 * i];
    const double hi = h[2 * i + 1];
    const double divisor = column.shift + column.onDifferences * column.laplacian[i] +
                           column.onOperator * (hr * hr + hi * hi);
    const double gain = (divisor > 0 ? column.scale : 0) / (divisor + tiny);
    double real = side[2 * i];
    double imaginary = side[2 * i + 1];
    if constexpr (withData) {
      real += hr * data[2 * i] + hi * data[2 * i + 1];
      imaginary += hr * data[2 * i + 1] - hi * data[2 * i];
    }
    side[2 * i] = real *= gain;
    side[2 * i + 1] = imaginary *= gain;
    if constexpr (blurs) {
      data[2 * i] = hr * real - hi * imaginary;
      data[2 * i + 1] = hr * imaginary + hi * real;
    }
  }
}

}  // namespace

void advanceLossOfTarget(std::size_t index, const Samples& samples, Move move, const double* image,
                         double* state, double* out) {
  advanceLossAt<0>(index, samples, move, image, state, out);
}

void advanceBoxOfTarget(BoxLine line, Move move, const double* HWY_RESTRICT image,
                        double* HWY_RESTRICT state, double* HWY_RESTRICT out) {
  const double share = line.ridge / (move.penalty + line.ridge);
  advance(line.count, move, image, state, out, [=](std::size_t i, double s) HWY_ATTR {
    const double pulled = s - share * (s - line.centre);
    const double above = pulled > line.lower ? pulled : line.lower;
    const double held = above < line.upper ? above : line.upper;
    return line.mask[i] > 0 ? held : s;
  });
}

void advanceVariationOfTarget(const VariationLine& line, Move move, double* state, double* out) {
  line.neighbours[2] != nullptr ? advanceVariationOf<3>(line, move, state, out)
                                : advanceVariationOf<2>(line, move, state, out);
}

void addDivergenceOfTarget(std::size_t count, const std::array<double, 3>& factors,
                           const std::array<const double*, 2>& before,
                           const double* HWY_RESTRICT field, double* HWY_RESTRICT side) {
  const double onDown = factors[0] / 2;
  const double onAcross = factors[1] / 2;
  const double onDeep = factors[2] / 2;
  const double* HWY_RESTRICT above = before[0];
  const double* HWY_RESTRICT inFront = before[1];
  const double* across = field + count;
  side[0] += onDown * (above[0] - field[0]) + onAcross * (across[count - 1] - across[0]);
  for (std::size_t i = 1; i < count; ++i)
    side[i] += onDown * (above[i] - field[i]) + onAcross * (across[i - 1] - across[i]);
  if (inFront == nullptr) return;
  for (std::size_t i = 0; i < count; ++i) side[i] += onDeep * (inFront[i] - across[count + i]);
}

void addCombinationOfTarget(std::size_t count, double a, const double* HWY_RESTRICT x, double b,
                            const double* HWY_RESTRICT y, double* HWY_RESTRICT out) {
  for (std::size_t i = 0; i < count; ++i) out[i] += a * x[i] + b * y[i];
}

std::array<double, 2> squaresOfChangeOfTarget(std::size_t count, const double* state,
                                              const double* next) {
  const hn::ScalableTag<double> tag;
  auto sizes = hn::Zero(tag);
  auto changes = hn::Zero(tag);
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    const auto value = hn::LoadU(tag, state + i);
    const auto change = hn::Sub(hn::LoadU(tag, next + i), value);
    sizes = hn::MulAdd(value, value, sizes);
    changes = hn::MulAdd(change, change, changes);
  }
  std::array sums{hn::GetLane(hn::SumOfLanes(tag, sizes)),
                  hn::GetLane(hn::SumOfLanes(tag, changes))};
  for (; i < count; ++i) {
    sums[0] += state[i] * state[i];
    sums[1] += (next[i] - state[i]) * (next[i] - state[i]);
  }
  return sums;
}

void solveColumnOfTarget(const SolveColumn& column, const double* data, double* side) {
  data != nullptr ? solve<true, false>(column, data, side)
                  : solve<false, false>(column, data, side);
}

void solveAndBlurColumnOfTarget(const SolveColumn& column, double* data, double* side) {
  solve<true, true>(column, data, side);
}

}  // namespace cosplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels {

HWY_EXPORT(advanceLossOfTarget);
HWY_EXPORT(advanceBoxOfTarget);
HWY_EXPORT(advanceVariationOfTarget);
HWY_EXPORT(addDivergenceOfTarget);
HWY_EXPORT(addCombinationOfTarget);
HWY_EXPORT(squaresOfChangeOfTarget);
HWY_EXPORT(solveColumnOfTarget);
HWY_EXPORT(solveAndBlurColumnOfTarget);

void advanceLoss(const Loss& loss, const Samples& samples, Move move, const double* image,
                 double* state, double* out) {
  HWY_DYNAMIC_DISPATCH(advanceLossOfTarget)(loss.index, samples, move, image, state, out);
}

void advanceBox(const BoxLine& line, Move move, const double* image, double* state, double* out) {
  HWY_DYNAMIC_DISPATCH(advanceBoxOfTarget)(line, move, image, state, out);
}

void advanceVariation(const VariationLine& line, Move move, double* state, double* out) {
  HWY_DYNAMIC_DISPATCH(advanceVariationOfTarget)(line, move, state, out);
}

void addDivergence(std::size_t count, const std::array<double, 3>& factors,
                   const std::array<const double*, 2>& before, const double* field, double* side) {
  HWY_DYNAMIC_DISPATCH(addDivergenceOfTarget)(count, factors, before, field, side);
}

void addCombination(std::size_t count, double a, const double* x, double b, const double* y,
                    double* out) {
  HWY_DYNAMIC_DISPATCH(addCombinationOfTarget)(count, a, x, b, y, out);
}

std::array<double, 2> squaresOfChange(std::size_t count, const double* state, const double* next) {
  return HWY_DYNAMIC_DISPATCH(squaresOfChangeOfTarget)(count, state, next);
}

void solveColumn(const SolveColumn& column, const double* data, double* side) {
  HWY_DYNAMIC_DISPATCH(solveColumnOfTarget)(column, data, side);
}

void solveAndBlurColumn(const SolveColumn& column, double* data, double* side) {
  HWY_DYNAMIC_DISPATCH(solveAndBlurColumnOfTarget)(column, data, side);
}

}  // namespace cosplit::kernels
#endif
