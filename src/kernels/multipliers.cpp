// The compiler vectorises these loops for each target, and they round alike on all.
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

template <bool withData, bool blurs, class Data>
HWY_INLINE void solve(SolveColumn column, Data* HWY_RESTRICT data, double* HWY_RESTRICT side) {
  const double* HWY_RESTRICT h = column.transfer;
  for (std::size_t i = 0; i < column.count; ++i) {
    const double hr = h[2 * i];
    const double hi = h[2 * i + 1];
    const double divisor = column.shift + column.onDifferences * column.laplacian[i] +
                           column.onOperator * (hr * hr + hi * hi);
    const double inverse = column.scale / std::max(divisor, tiny);
    const double gain = divisor > 0 ? inverse : 0;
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

void advanceVariationOfTarget(VariationLine line, Move move, const double* HWY_RESTRICT x,
                              const double* HWY_RESTRICT below, double* HWY_RESTRICT down,
                              double* HWY_RESTRICT across, double* HWY_RESTRICT outDown,
                              double* HWY_RESTRICT outAcross) {
  const Finish finish(move);
  const double most = move.penalty / (move.penalty + line.epsilon);
  const double knee = line.chi / (move.penalty + line.epsilon);
  const auto pixel = [&](std::size_t i, double right) HWY_ATTR {
    const double maskDown = line.maskDown[i];
    const double maskAcross = line.maskAcross[i];
    const double least = line.least[i];
    const auto taken = [&](double d, double a) HWY_ATTR {
      const double outer = most - knee / std::sqrt(maskDown * d * d + maskAcross * a * a + tiny);
      return 1 - (outer > least ? outer : least);
    };
    double d = down[i];
    double a = across[i];
    const double before = taken(d, a);
    d += move.relaxation * ((below[i] - x[i]) / 2 - d + before * maskDown * d);
    a += move.relaxation * ((right - x[i]) / 2 - a + before * maskAcross * a);
    const double after = taken(d, a);
    finish(d, after * maskDown * d, down[i], outDown[i]);
    finish(a, after * maskAcross * a, across[i], outAcross[i]);
  };
  for (std::size_t i = 0; i + 1 < line.count; ++i) pixel(i, x[i + 1]);
  pixel(line.count - 1, x[0]);
}

void addDivergenceOfTarget(std::size_t count, const double* HWY_RESTRICT above,
                           const double* HWY_RESTRICT field, double* HWY_RESTRICT side) {
  const double* across = field + count;
  side[0] += (above[0] - field[0] + (across[count - 1] - across[0])) / 2;
  for (std::size_t i = 1; i < count; ++i)
    side[i] += (above[i] - field[i] + (across[i - 1] - across[i])) / 2;
}

void addCombinationOfTarget(std::size_t count, double a, const double* HWY_RESTRICT x, double b,
                            const double* HWY_RESTRICT y, double* HWY_RESTRICT out) {
  for (std::size_t i = 0; i < count; ++i) out[i] += a * x[i] + b * y[i];
}

std::array<double, 2> squaresOfChangeOfTarget(std::size_t count, const double* state,
                                              const double* next) {
  namespace hn = hwy::HWY_NAMESPACE;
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

void advanceVariation(const VariationLine& line, Move move, const double* x, const double* below,
                      double* state, double* out) {
  const auto kernel = HWY_DYNAMIC_DISPATCH(advanceVariationOfTarget);
  kernel(line, move, x, below, state, state + line.count, out, out + line.count);
}

void addDivergence(std::size_t count, const double* above, const double* field, double* side) {
  HWY_DYNAMIC_DISPATCH(addDivergenceOfTarget)(count, above, field, side);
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
