#include "kernels/variation/lines.hpp"

#include <algorithm>
#include <bit>

#include "kernels/colour.hpp"
#include "kernels/fixed_width.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/variation/lines.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/shrink.hpp"
#include "kernels/variation/differences.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE::pixels {
namespace {

using variation::Scheme;
using variation::Stage;
using variation::StoredLine;

constexpr Index ofData = 0;
constexpr Index ofEstimate = 1;

HWY_INLINE double total(V value) {
  return hn::GetLane(hn::SumOfLanes(tag, value));
}

// Between `count` entries that lie side by side, and as many planes.
template <bool toPlanes, Index count, class Stored>
HWY_INLINE void transpose(Stored* HWY_RESTRICT stored, Index stride, double* HWY_RESTRICT planes,
                          Index pitch, Index width) {
#if HWY_COMPILER_GCC && !HWY_COMPILER_CLANG
#pragma GCC ivdep
#endif
  for (Index i = 0; i < width; ++i) {
    for (Index k = 0; k < count; ++k) {
      if constexpr (toPlanes) {
        planes[k * pitch + i] = stored[i * stride + k];
      } else {
        stored[i * stride + k] = planes[k * pitch + i];
      }
    }
  }
}

class LineWork {
 public:
  // With `isDual`, u is that of the state.
  HWY_INLINE LineWork(Work& work, const Neighbours& rooms, bool isDual)
      : work_(work), rooms_(rooms), field_(isDual ? ofEstimate + 1 : work.passed) {}

  void enter(const StoredLine& line) const {
    copy<true>(line.data, ofData, 1);
    copy<true>(line.state, ofEstimate, work_.entries);
    if (work_.hasReference) copy<true>(line.reference, work_.planes - 1, 1);
    mix(ofData, opponents(1));
    if (work_.hasReference) mix(work_.planes - 1, opponents(1));
    mixState(opponents(1));
  }

  void leave(const StoredLine& line) const {
    if (line.state == nullptr) return;
    mixState(transposed(opponents(1)));
    copy<false>(line.state, ofEstimate, work_.entries);
  }

  // Sets u, to ∇h(Lx) or by the dual step. The length of a group is known once its last channel is.
  template <class Map, bool isDual, bool descends>
  void shrink() const {
    const Index last = work_.stencil.group - 1;
    for (Index channel = 0; channel < last; ++channel)
      forEachVector(analysis<Map, isDual, false>(channel));
    const auto ofLast = analysis<Map, isDual, true>(last);
    if constexpr (descends) {
      overlap(ofLast, descent<Map>(last));
    } else {
      forEachVector(ofLast);
    }
    for (Index channel = 0; channel < last; ++channel) {
      forEachVector([gains = squares_, first = planeOf(work_, own_, channel, field_),
                     pitch = work_.pitch](Index j) HWY_ATTR {
        const V gain = load(gains, j);
        unrolled<Map::components>([&](Index k) HWY_ATTR {
          store(hn::Mul(gain, load(first + k * pitch, j)), first + k * pitch, j);
        });
      });
      if constexpr (descends) forEachVector(descent<Map>(channel));
    }
  }

  template <class Map>
  void descend() const {
    for (Index channel = 0; channel < work_.stencil.group; ++channel)
      forEachVector(descent<Map>(channel));
  }

  template <class Map>
  void measurePenalty(Sums& sums) const {
    const auto [knee, share, floor] = work_.scheme.gradient;
    const V perKneeSquared = splat(1 / (knee * knee));
    const V quadratic = splat(floor / (2 * share));
    V sum = splat(0);
    forEachGroup<Map>([&](V squared, V /*pairing*/) HWY_ATTR {
      const V inKnees = hn::Mul(squared, perKneeSquared);
      const V huber =
          hn::IfThenElse(hn::Gt(inKnees, splat(1)), hn::Sub(hn::Sqrt(inKnees), splat(0.5)),
                         hn::Mul(inKnees, splat(0.5)));
      sum = hn::Add(sum, hn::MulAdd(quadratic, inKnees, huber));
    });
    sums.penalty += total(sum);
  }

  template <class Map>
  HWY_NOINLINE void measureGradient(Sums& sums) const {
    for (Index channel = 0; channel < work_.stencil.group; ++channel) {
      const Map map(work_, rooms_, channel, field_);
      const double* x = planeOf(work_, own_, channel, ofEstimate);
      const double* z = planeOf(work_, own_, channel, ofData);
      const double* reference =
          work_.hasReference ? planeOf(work_, own_, channel, work_.planes - 1) : x;
      V gradients = splat(0);
      V sizes = gradients;
      V misfits = gradients;
      V errors = gradients;
      for (Index j = 0, vectors = vectors_; j < vectors; ++j) {
        const V here = load(x, j);
        const V misfit = hn::Sub(here, load(z, j));
        const V gradient = map.addTransposed(j, misfit);
        const V error = hn::Sub(here, load(reference, j));
        gradients = hn::MulAdd(gradient, gradient, gradients);
        sizes = hn::MulAdd(here, here, sizes);
        misfits = hn::MulAdd(misfit, misfit, misfits);
        errors = hn::MulAdd(error, error, errors);
      }
      sums.residual += total(gradients);
      sums.state += total(sizes);
      sums.estimate += total(sizes);
      sums.misfit += total(misfits);
      sums.error += total(errors);
    }
  }

  template <class Map>
  void measureGap(Sums& sums) const {
    measureGradient<Map>(sums);
    const V chi = splat(work_.scheme.dual.knee);
    V gaps = splat(0);
    V lengths = gaps;
    forEachGroup<Map>([&](V squared, V pairing) HWY_ATTR {
      const V length = hn::Sqrt(squared);
      gaps = hn::Add(gaps, hn::Max(hn::MulSub(chi, length, pairing), splat(0)));
      lengths = hn::Add(lengths, length);
    });
    sums.residual += 2 * total(gaps);
    sums.penalty += total(lengths);
  }

 private:
  // A stride that the compiler knows becomes shuffles.
  template <bool toPlanes, class Stored>
  void copy(Stored* stored, Index plane, Index count) const {
    const Index pitch = work_.pitch;
    const Index width = work_.width;
    const Index stride = count * work_.stencil.group;
    for (Index channel = 0; channel < work_.stencil.group; ++channel, stored += count) {
      double* planes = planeOf(work_, own_, channel, plane);
      bool isDone = false;
      unrolled<4>([&]<std::size_t k>(std::integral_constant<std::size_t, k>) HWY_ATTR {
        if (count != k + 1) return;
        stride == count ? transpose<toPlanes, k + 1>(stored, k + 1, planes, pitch, width)
                        : transpose<toPlanes, k + 1>(stored, stride, planes, pitch, width);
        isDone = true;
      });
      for (Index k = 0; k < count && !isDone; ++k)
        transpose<toPlanes, 1>(stored + k, stride, planes + k * pitch, pitch, width);
    }
  }

  void mix(Index plane, const Mixing& mixing) const {
    if (!work_.stencil.colour) return;
    std::array<double*, 3> planes{};
    for (Index channel = 0; double*& one : planes) one = planeOf(work_, own_, channel++, plane);
    for (Index j = 0; j < vectors_; ++j) {
      const std::array in{load(planes[0], j), load(planes[1], j), load(planes[2], j)};
      unrolled<3>([&](std::size_t k) HWY_ATTR {
        const V two = hn::MulAdd(splat(mixing[k][0]), in[0], hn::Mul(splat(mixing[k][1]), in[1]));
        store(hn::MulAdd(splat(mixing[k][2]), in[2], two), planes[k], j);
      });
    }
  }

  // The dual variable is that of the opponent colours to begin with.
  void mixState(const Mixing& mixing) const {
    mix(ofEstimate, mixing);
    if (work_.scheme.kind == Scheme::Kind::momentum) mix(ofEstimate + 1, mixing);
  }

  // A function of j that sets one channel of u, and leaves the squared length of the group so
  // far. If it `shrinks`, it leaves the gain instead.
  template <class Map, bool isDual, bool shrinks>
  [[nodiscard]] HWY_INLINE auto analysis(Index channel) const {
    double* field = planeOf(work_, own_, channel, field_);
    const Scheme& scheme = work_.scheme;
    const auto [knee, share, floor] = isDual ? scheme.dual : scheme.gradient;
    return [map = Map(work_, rooms_, channel, isDual ? work_.passed : ofEstimate,
                      isDual ? scheme.dualStep : 1),
            shrinkage = Shrink(knee, share, floor), field, pitch = work_.pitch, squares = squares_,
            before = channel > 0 ? squares_ : work_.zeros.get()](Index j) HWY_ATTR {
      std::array<V, Map::components> d;
      V squared = load(before, j);
      map.forEachDifference(j, [&](auto k, V weight, V difference) HWY_ATTR {
        d[k] = isDual ? hn::MulAdd(weight, difference, load(field + Index{k} * pitch, j))
                      : hn::Mul(weight, difference);
        squared = hn::MulAdd(d[k], d[k], squared);
      });
      const V left = shrinks ? shrinkage.gainAt(squared) : squared;
      unrolled<Map::components>([&](auto k) HWY_ATTR {
        store(shrinks ? hn::Mul(left, d[k]) : d[k], field + Index{k} * pitch, j);
      });
      store(left, squares, j);
    };
  }

  // Calls body(|Lx|², ⟨u, Lx⟩) for each vector of groups.
  template <class Map, class Body>
  HWY_INLINE void forEachGroup(const Body& body) const {
    const Index pitch = work_.pitch;
    double* sums = squares_;
    for (Index channel = 0, last = work_.stencil.group - 1; channel <= last; ++channel) {
      const Map map(work_, rooms_, channel, ofEstimate, 1);
      const double* u = planeOf(work_, own_, channel, field_);
      const double* before = channel > 0 ? sums : work_.zeros.get();
      for (Index j = 0, vectors = vectors_; j < vectors; ++j) {
        V squared = load(before, j);
        V pairing = load(before + pitch, j);
        map.forEachDifference(j, [&](auto k, V weight, V difference) HWY_ATTR {
          const V d = hn::Mul(weight, difference);
          squared = hn::MulAdd(d, d, squared);
          pairing = hn::MulAdd(d, load(u + Index{k} * pitch, j), pairing);
        });
        if (channel == last) {
          body(squared, pairing);
          continue;
        }
        store(squared, sums, j);
        store(pairing, sums + pitch, j);
      }
    }
  }

  // A function of j that takes the step into one plane, and extrapolates from what that held into
  // another. Without momentum, both are the estimate.
  template <class Map>
  [[nodiscard]] HWY_INLINE auto descent(Index channel) const {
    using enum Scheme::Kind;
    const Scheme& scheme = work_.scheme;
    const auto at = [&](Index plane) HWY_ATTR { return planeOf(work_, own_, channel, plane); };
    return [map = Map(work_, rooms_, channel, field_), step = splat(scheme.step),
            weight = splat(scheme.momentum), x = at(ofEstimate), z = at(ofData),
            stepped = at(scheme.kind == momentum ? ofEstimate + 1 : ofEstimate),
            ahead = at(scheme.kind == primalDual ? work_.passed : ofEstimate)](Index j) HWY_ATTR {
      const V here = load(x, j);
      const V next = hn::NegMulAdd(step, map.addTransposed(j, hn::Sub(here, load(z, j))), here);
      store(hn::MulAdd(weight, hn::Sub(next, load(stepped, j)), next), ahead, j);
      store(next, stepped, j);
    };
  }

  // The bodies are copies, so that no store can change what they hold.
  template <class Body>
  HWY_NOINLINE HWY_FLATTEN void forEachVector(const Body& given) const {
    const Body body = given;
    for (Index j = 0, vectors = vectors_; j < vectors; ++j) body(j);
  }

  // The second runs while the first waits for its roots, so far behind that its loads do not.
  template <class First, class Second>
  HWY_NOINLINE HWY_FLATTEN void overlap(const First& leading, const Second& following) const {
    const First first = leading;
    const Second second = following;
    const Index vectors = vectors_;
    const Index behind = std::min<Index>(8, vectors);
    for (Index j = 0; j < behind; ++j) first(j);
    for (Index j = behind; j < vectors; ++j) {
      first(j);
      second(j - behind);
    }
    for (Index j = vectors - behind; j < vectors; ++j) second(j);
  }

  Work& work_;
  const Neighbours& rooms_;
  // The first plane of u.
  Index field_;
  double* own_ = rooms_[1][1];
  double* squares_ = work_.scratch.get();
  Index vectors_ = (work_.width + lanes - 1) / lanes;
};

template <class Map, bool descends>
void runShrinking(const LineWork& on, bool isDual) {
  isDual ? on.shrink<Map, true, descends>() : on.shrink<Map, false, descends>();
}

template <class Map>
void runWith(const LineWork& on, Stage stage, bool isDual, Sums* sums) {
  switch (stage) {
    case Stage::shrink:
      return runShrinking<Map, false>(on, isDual);
    case Stage::shrinkAndDescend:
      return runShrinking<Map, !Map::isSecondOrder>(on, isDual);
    case Stage::descend:
      return on.descend<Map>();
    case Stage::measurePenalty:
      if (sums != nullptr) on.measurePenalty<Map>(*sums);
      return runShrinking<Map, false>(on, false);
    case Stage::measureGradient:
      return on.measureGradient<Map>(*sums);
    default:
      return on.measureGap<Map>(*sums);
  }
}

template <std::size_t axes>
auto runnerFor(const variation::Stencil& stencil) {
  if (!stencil.second) return runWith<Differences<axes, true, false>>;
  return stencil.first ? runWith<Differences<axes, true, true>>
                       : runWith<Differences<axes, false, true>>;
}

void run(Work& work, Stage stage, const StoredLine& line, const Neighbours& rooms, Sums* sums) {
  const bool isDual = work.scheme.kind == Scheme::Kind::primalDual &&
                      stage != Stage::measurePenalty && stage != Stage::measureGradient;
  const LineWork on(work, rooms, isDual);
  if (stage == Stage::enter) return on.enter(line);
  if (stage == Stage::leave) return on.leave(line);
  (work.stencil.axes == 3 ? runnerFor<3> : runnerFor<2>)(work.stencil)(on, stage, isDual, sums);
}

}  // namespace
}  // namespace cosplit::kernels::HWY_NAMESPACE::pixels

namespace cosplit::kernels::HWY_NAMESPACE {

void runStageOfTarget(variation::Work& work, variation::Stage stage,
                      const variation::StoredLine& line, const variation::Neighbours& rooms,
                      Sums* sums) {
  pixels::run(work, stage, line, rooms, sums);
}

}  // namespace cosplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels {

HWY_EXPORT(runStageOfTarget);

namespace variation {
namespace {

// Whole cache lines, with zeros for the neighbours across. Planes that lay a multiple of a page
// apart would compete for one set of the cache.
Index pitchFor(Index width, Index beside) {
  constexpr Index ofLine = 8;
  const Index lines = (width + ofLine - 1) / ofLine + (beside + ofLine - 1) / ofLine;
  return (lines | 1) * ofLine;
}

}  // namespace

Work::Work(const Stencil& of, const Scheme& by, bool withReference)
    : stencil(of),
      scheme(by),
      width(of.columns * of.groups),
      pitch(pitchFor(width, of.groups)),
      entries(1 + (by.kind == Scheme::Kind::primalDual ? of.components()
                                                       : static_cast<Index>(by.kind))),
      passed(1 + entries),
      planes(passed + (by.gradient.knee > 0 ? of.components() : 1) + (withReference ? 1 : 0)),
      hasReference(withReference),
      room((1 + planes * of.group) * pitch),
      zeros(createRoom()),
      scratch(allocateZeros(static_cast<std::size_t>(2 * pitch))),
      masks(allocateZeros(static_cast<std::size_t>(2 * pitch))) {
  for (Index i = 0; i + of.groups < width; ++i) {
    masks.get()[i] = std::bit_cast<double>(~std::uint64_t{0});
    if (i >= of.groups) masks.get()[pitch + i] = masks.get()[i];
  }
}

void runStage(Work& work, Stage stage, const StoredLine& line, const Neighbours& rooms,
              Sums* sums) {
  HWY_DYNAMIC_DISPATCH(runStageOfTarget)(work, stage, line, rooms, sums);
}

}  // namespace variation
}  // namespace cosplit::kernels
#endif
