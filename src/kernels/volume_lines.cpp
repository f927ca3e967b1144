#include "kernels/volume_lines.hpp"

#include <algorithm>

#include "kernels/fixed_width.hpp"
#include "kernels/multipliers.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/volume_lines.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/each_vector.hpp"
#include "kernels/shrink.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE {
namespace {

using pixels::Index;
using pixels::InverseRoots;
using pixels::load;
using pixels::Shrink;
using pixels::splat;
using pixels::store;
using pixels::V;
using Scheme = ImageStencil::Scheme;

// The work on one line. Loops over the line end in single values; those over scratch lines alone
// take whole vectors, past whose end `squares` and `across` stay 0.
template <std::size_t components>
class LineWork {
 public:
  LineWork(VolumeWork& work, const VolumeLine& line)
      : stencil_(work.stencil),
        line_(line),
        width_(work.width),
        channels_(static_cast<std::size_t>(stencil_.channels)),
        vectors_((static_cast<Index>(width_) + pixels::lanes - 1) / pixels::lanes),
        zeros_(work.scratch.get()),
        across_(zeros_ + 2 * work.room),
        squares_(across_ + work.room),
        gains_(squares_ + work.room),
        shifted_(gains_ + work.room),
        spare_(shifted_ + work.room),
        roots_(spare_ + work.room) {}

  template <bool withMomentum>
  HWY_INLINE void gradientStep() const {
    double* y = line_.state;
    [[maybe_unused]] double* previous = y + width_;
    const double step = stencil_.step;
    [[maybe_unused]] const double momentum = stencil_.momentum;
    forEachGradient([](V, V) HWY_ATTR {},
                    [=](auto tag, std::size_t i, auto here, auto gradient) HWY_ATTR {
                      auto next = hn::NegMulAdd(hn::Set(tag, step), gradient, here);
                      if constexpr (withMomentum) {
                        const auto change = hn::Sub(next, hn::LoadU(tag, previous + i));
                        hn::StoreU(next, tag, previous + i);
                        next = hn::MulAdd(hn::Set(tag, momentum), change, next);
                      }
                      hn::StoreU(next, tag, y + i);
                    });
  }

  HWY_INLINE void primalDualStep() const {
    double* ahead = spare_;
    forEachPrimalGradient(
        {line_.next[0] != nullptr ? line_.next[0] + width_ : zeros_,
         line_.next[1] != nullptr ? line_.next[1] + 3 * width_ : zeros_},
        [ahead, y = line_.state, step = stencil_.step, momentum = stencil_.momentum](
            auto tag, std::size_t i, auto here, auto gradient) HWY_ATTR {
          const auto change = hn::Mul(hn::Set(tag, -step), gradient);
          const auto stepped = hn::Add(here, change);
          hn::StoreU(stepped, tag, y + i);
          hn::StoreU(hn::MulAdd(hn::Set(tag, momentum), change, stepped), tag, ahead + i);
        });
    std::copy_n(ahead + width_ - channels_, channels_, ahead + width_);
    dualStep(ahead);
  }

  HWY_INLINE void measureGradient(Sums* sums) const {
    const V perKneeSquared = splat(1 / (stencil_.knee * stencil_.knee));
    const V quadraticShare = splat(stencil_.quadratic / (2 * stencil_.flux));
    V penalty = splat(0);
    forEachGradient(
        [&](V squared, V fraction) HWY_ATTR {
          const V inKnees = hn::Mul(squared, perKneeSquared);
          const V huber =
              hn::IfThenElse(hn::Gt(inKnees, splat(1)), hn::MulSub(inKnees, fraction, splat(0.5)),
                             hn::Mul(inKnees, splat(0.5)));
          penalty = hn::Add(penalty, hn::MulAdd(quadraticShare, inKnees, huber));
        },
        keepIn(spare_));
    addTo(sums, splat(0), penalty);
  }

  // Without a knee there is no gradient, and the residual is twice the duality gap.
  HWY_INLINE void measureGap(Sums* sums) const {
    const double* u = line_.state + width_;
    forEachPrimalGradient({carried(0, zeros_), carried(1, zeros_)}, keepIn(spare_));
    for (std::size_t k = 0; k < components; k += 2)
      std::copy_n(u + k * width_, width_, line_.carry[k / 2]);
    const Lines neighbours = neighboursOfY();
    forEachVector(width_, [&](auto tag, std::size_t i) HWY_ATTR {
      auto squared = hn::Zero(tag);
      auto product = squared;
      unrolled<components>([&](std::size_t k) HWY_ATTR {
        const auto d =
            hn::Mul(hn::Set(tag, stencil_.factors[k]),
                    hn::Sub(hn::LoadU(tag, neighbours[k] + i), hn::LoadU(tag, line_.state + i)));
        squared = hn::MulAdd(d, d, squared);
        product = hn::MulAdd(d, hn::LoadU(tag, u + k * width_ + i), product);
      });
      hn::StoreU(squared, tag, squares_ + i);
      hn::StoreU(product, tag, across_ + i);
    });
    V gaps = splat(0);
    V lengths = gaps;
    for (Index j = 0; j < vectors_; ++j) {
      const V length = hn::Sqrt(load(squares_, j));
      gaps = hn::Add(
          gaps, hn::Max(hn::MulSub(splat(stencil_.dualKnee), length, load(across_, j)), splat(0)));
      lengths = hn::Add(lengths, length);
    }
    addTo(sums, gaps, lengths);
  }

 private:
  using Lines = std::array<const double*, 3>;

  static HWY_INLINE auto keepIn(double* line) {
    return [line](auto tag, std::size_t i, auto /*here*/, auto value)
               HWY_ATTR { hn::StoreU(value, tag, line + i); };
  }

  [[nodiscard]] HWY_INLINE const double* carried(std::size_t axis, const double* atFirst) const {
    return line_.first[axis] ? atFirst : line_.carry[axis];
  }

  // Past an edge a value is its own neighbour.
  [[nodiscard]] HWY_INLINE Lines neighboursOfY() const {
    const double* y = line_.state;
    std::copy_n(y + width_ - channels_, channels_, std::copy(y + channels_, y + width_, shifted_));
    return {line_.next[0] != nullptr ? line_.next[0] : y, shifted_,
            line_.next[1] != nullptr ? line_.next[1] : y};
  }

  // Calls body(j, gain, squared length, fraction) for the vectors of `squares_`.
  template <class Body>
  HWY_INLINE void forEachGain(const Shrink& shrink, const Body& body) const {
    const InverseRoots roots(roots_, vectors_);
    const double* squares = squares_;
    const Index vectors = vectors_;
    if constexpr (InverseRoots::staged) {
      for (Index j = 0; j < vectors; ++j) roots.note(j, shrink.excess(load(squares, j)));
      roots.correct();
    }
    for (Index j = 0; j < vectors; ++j) {
      const V inverseRoot = roots.at(j, shrink.excess(load(squares, j)));
      body(j, shrink.gain(inverseRoot), load(squares, j), shrink.fraction(inverseRoot));
    }
  }

  // Calls ofPenalty(squared length, fraction) for each vector, and then body(tag, i, y, gradient),
  // which may overwrite y.
  template <class OfPenalty, class Body>
  HWY_INLINE void forEachGradient(const OfPenalty& ofPenalty, const Body& body) const {
    const Lines neighbours = neighboursOfY();
    const double* y = line_.state;
    std::array<double, 3> weights = stencil_.factors;
    for (double& weight : weights) weight *= weight;
    double* across = across_;
    double* gains = gains_;
    forEachVector(width_, [=, squares = squares_](auto tag, std::size_t i) HWY_ATTR {
      const auto here = hn::LoadU(tag, y + i);
      auto squared = hn::Zero(tag);
      unrolled<components>([&](std::size_t k) HWY_ATTR {
        const auto d = hn::Sub(hn::LoadU(tag, neighbours[k] + i), here);
        const auto weighted = hn::Mul(hn::Set(tag, weights[k]), d);
        squared = hn::MulAdd(weighted, d, squared);
        if (k == 1) hn::StoreU(weighted, tag, across + i);
      });
      hn::StoreU(squared, tag, squares + i);
    });
    forEachGain(Shrink(stencil_.knee, stencil_.flux, stencil_.quadratic),
                [&](Index j, V gain, V squared, V fraction) HWY_ATTR {
                  store(gain, gains, j);
                  store(hn::Mul(gain, load(across, j)), across, j);
                  ofPenalty(squared, fraction);
                });
    const Lines before{carried(0, zeros_), across - channels_, carried(1, zeros_)};
    forEachVector(
        width_, [=, data = line_.data, carry = line_.carry](auto tag, std::size_t i) HWY_ATTR {
          const auto here = hn::LoadU(tag, y + i);
          auto gradient = hn::Sub(here, hn::LoadU(tag, data + i));
          unrolled<components>([&](std::size_t k) HWY_ATTR {
            const auto entering = hn::LoadU(tag, before[k] + i);
            const auto leaving =
                k == 1 ? hn::LoadU(tag, across + i)
                       : hn::Mul(hn::Mul(hn::LoadU(tag, gains + i), hn::Set(tag, weights[k])),
                                 hn::Sub(hn::LoadU(tag, neighbours[k] + i), here));
            if (k != 1) hn::StoreU(leaving, tag, carry[k / 2] + i);
            gradient = hn::Add(gradient, hn::Sub(entering, leaving));
          });
          body(tag, i, here, gradient);
        });
  }

  // Calls body(tag, i, y, y − z + Dᵀu), given u of the lines before this one in storage.
  template <class Body>
  HWY_INLINE void forEachPrimalGradient(std::array<const double*, 2> ofOthers,
                                        const Body& body) const {
    const double* y = line_.state;
    const double* u = y + width_;
    std::copy_n(u + width_, width_ - channels_, std::fill_n(shifted_, channels_, 0.0));
    const Lines before{ofOthers[0], shifted_, ofOthers[1]};
    forEachVector(width_, [=, data = line_.data, width = width_, factors = stencil_.factors](
                              auto tag, std::size_t i) HWY_ATTR {
      const auto here = hn::LoadU(tag, y + i);
      auto gradient = hn::Sub(here, hn::LoadU(tag, data + i));
      unrolled<components>([&](std::size_t k) HWY_ATTR {
        const auto fall = hn::Sub(hn::LoadU(tag, before[k] + i), hn::LoadU(tag, u + k * width + i));
        gradient = hn::MulAdd(hn::Set(tag, factors[k] / 2), fall, gradient);
      });
      body(tag, i, here, gradient);
    });
  }

  // `ahead` has the extrapolated values, which the carries pass on.
  HWY_INLINE void dualStep(const double* ahead) const {
    double* u = line_.state + width_;
    const std::size_t width = width_;
    const Lines neighbours{carried(0, ahead), ahead + channels_, carried(1, ahead)};
    std::array<double, 3> steps = stencil_.factors;
    for (double& step : steps) step *= stencil_.dualStep;
    forEachVector(
        width, [=, squares = squares_, carry = line_.carry](auto tag, std::size_t i) HWY_ATTR {
          const auto here = hn::LoadU(tag, ahead + i);
          auto squared = hn::Zero(tag);
          unrolled<components>([&](std::size_t k) HWY_ATTR {
            const auto moved =
                hn::MulAdd(hn::Set(tag, steps[k]), hn::Sub(hn::LoadU(tag, neighbours[k] + i), here),
                           hn::LoadU(tag, u + k * width + i));
            hn::StoreU(moved, tag, u + k * width + i);
            if (k != 1) hn::StoreU(here, tag, carry[k / 2] + i);
            squared = hn::MulAdd(moved, moved, squared);
          });
          hn::StoreU(squared, tag, squares + i);
        });
    double* gains = gains_;
    forEachGain(Shrink(stencil_.dualKnee, stencil_.dualShrink, stencil_.dualFloor),
                [=](Index j, V gain, V, V) HWY_ATTR { store(gain, gains, j); });
    forEachVector(width, [=](auto tag, std::size_t i) HWY_ATTR {
      const auto gain = hn::LoadU(tag, gains + i);
      unrolled<components>([&](std::size_t k) HWY_ATTR {
        hn::StoreU(hn::Mul(gain, hn::LoadU(tag, u + k * width + i)), tag, u + k * width + i);
      });
    });
  }

  // The gradient in y is in `spare_`.
  HWY_INLINE void addTo(Sums* sums, V residual, V penalty) const {
    if (sums == nullptr) return;
    const auto [size, misfit] = squaresOfChange(width_, line_.state, line_.data);
    sums->residual += hn::GetLane(hn::SumOfLanes(pixels::tag, residual)) +
                      squaresOfChange(width_, spare_, spare_)[0];
    sums->state += size;
    sums->estimate += size;
    sums->misfit += misfit;
    sums->penalty += hn::GetLane(hn::SumOfLanes(pixels::tag, penalty));
    if (line_.reference != nullptr)
      sums->error += squaresOfChange(width_, line_.state, line_.reference)[1];
  }

  const ImageStencil& stencil_;
  const VolumeLine& line_;
  std::size_t width_;
  std::size_t channels_;
  Index vectors_;
  double* zeros_;  // two lines, so that `across_` has zeros before it
  double* across_;
  double* squares_;
  double* gains_;
  double* shifted_;
  double* spare_;
  double* roots_;  // two lines
};

template <std::size_t components>
void advance(VolumeWork& work, const VolumeLine& line) {
  const LineWork<components> on(work, line);
  switch (work.stencil.scheme) {
    case Scheme::gradient:
      return on.template gradientStep<false>();
    case Scheme::momentum:
      return on.template gradientStep<true>();
    case Scheme::primalDual:
      return on.primalDualStep();
  }
}

template <std::size_t components>
void measure(VolumeWork& work, const VolumeLine& line, Sums* sums) {
  const LineWork<components> on(work, line);
  work.stencil.knee == 0 ? on.measureGap(sums) : on.measureGradient(sums);
}

}  // namespace

void advanceLineOfTarget(VolumeWork& work, const VolumeLine& line) {
  work.components == 3 ? advance<3>(work, line) : advance<2>(work, line);
}

void measureLineOfTarget(VolumeWork& work, const VolumeLine& line, Sums* sums) {
  work.components == 3 ? measure<3>(work, line, sums) : measure<2>(work, line, sums);
}

}  // namespace cosplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels {

HWY_EXPORT(advanceLineOfTarget);
HWY_EXPORT(measureLineOfTarget);

VolumeWork::VolumeWork(const ImageStencil& of, bool deep)
    : stencil(of),
      components(deep ? 3 : 2),
      width(static_cast<std::size_t>(of.columns * of.channels)),
      arrays(of.scheme == ImageStencil::Scheme::primalDual
                 ? 1 + components
                 : 1 + static_cast<std::size_t>(of.scheme)),
      room((width + static_cast<std::size_t>(of.channels) + 7) / 8 * 8) {
  constexpr std::size_t lines = 9;
  scratch = allocateZeros(lines * room);
}

void advanceLine(VolumeWork& work, const VolumeLine& line) {
  HWY_DYNAMIC_DISPATCH(advanceLineOfTarget)(work, line);
}

void measureLine(VolumeWork& work, const VolumeLine& line, Sums* sums) {
  HWY_DYNAMIC_DISPATCH(measureLineOfTarget)(work, line, sums);
}

}  // namespace cosplit::kernels
#endif
