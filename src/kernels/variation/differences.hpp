// A stencil and its transpose on one line. Highway includes it once for each target.
#if defined(COSPLIT_KERNELS_DIFFERENCES) == defined(HWY_TARGET_TOGGLE)
#ifdef COSPLIT_KERNELS_DIFFERENCES
#undef COSPLIT_KERNELS_DIFFERENCES
#else
#define COSPLIT_KERNELS_DIFFERENCES
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <numbers>

#include "kernels/colour.hpp"
#include "kernels/each_vector.hpp"
#include "kernels/shrink.hpp"
#include "kernels/variation/lines.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE::pixels {

using variation::Neighbours;
using variation::Work;

HWY_INLINE double* planeOf(const Work& work, double* room, Index channel, Index plane) {
  return room + (1 + channel * work.planes + plane) * work.pitch;
}

/// A first difference along the axis a if b is −1, a second one if b is a, and else a mixed one.
struct Component {
  int a = 0;
  int b = -1;
};

/// The components are in the order of SecondDifferences.
template <std::size_t axes, bool first, bool second>
class Differences {
 public:
  static constexpr bool isSecondOrder = second;
  static constexpr auto components =
      static_cast<std::size_t>(variation::Stencil{first, second, axes}.components());

  /// For the transpose of the field that begins at that plane.
  HWY_INLINE Differences(const Work& work, const Neighbours& rooms, Index channel, Index plane)
      : beside_(work.stencil.groups), pitch_(work.pitch), masks_(work.masks.get()) {
    for (std::size_t deep = 0; deep < 3; ++deep) {
      for (std::size_t down = 0; down < 3; ++down)
        planes_[deep][down] = planeOf(work, rooms[deep][down], channel, plane);
    }
    const double ofChannel = work.stencil.colour && channel == 0 ? brightnessWeight : 1;
    forEachComponent([&]<Component c>(std::size_t k) HWY_ATTR {
      const auto half = [&](int axis) {
        return axis < 0 ? 1 : work.stencil.factors[static_cast<std::size_t>(axis)] / 2;
      };
      weights_[k] =
          splat(ofChannel * half(c.a) * half(c.b) * (c.b > c.a ? std::numbers::sqrt2 : 1));
    });
  }

  /// For factor·L of that plane. A difference that would reach past the edge is 0.
  HWY_INLINE Differences(const Work& work, const Neighbours& rooms, Index channel, Index plane,
                         double factor)
      : Differences(work, rooms, channel, plane) {
    const auto has = [&](int axis, std::size_t place) {
      return rooms[axis == 2 ? place : 1][axis == 0 ? place : 1] != work.zeros.get();
    };
    forEachComponent([&]<Component c>(std::size_t k) HWY_ATTR {
      const bool isInside = has(c.a, 2) && has(c.b, c.a == c.b ? 0 : 2);
      weights_[k] = hn::Mul(weights_[k], splat(isInside ? factor : 0));
    });
  }

  /// Calls body(k, weight, difference) for the components of vector j.
  template <class Body>
  HWY_INLINE void forEachDifference(Index j, const Body& body) const {
    std::array<V, components> all;
    forEachComponent([&]<Component c>(std::size_t k) HWY_ATTR {
      all[k] = differenceAt<c, 1>(j * lanes);
      if (c.a == 1 || c.b == 1) all[k] = hn::And(all[k], load(masks_ + (c.a == c.b) * pitch_, j));
    });
    unrolled<components>([&](auto k) HWY_ATTR { body(k, weights_[k], all[k]); });
  }

  /// The field is 0 wherever L is.
  [[nodiscard]] HWY_INLINE V addTransposed(Index j, V sum) const {
    forEachComponent([&]<Component c>(std::size_t k) HWY_ATTR {
      const V difference = differenceAt<c, -1>(j * lanes + static_cast<Index>(k) * pitch_);
      sum = hn::MulAdd(weights_[k], difference, sum);
    });
    return sum;
  }

 private:
  static constexpr Component componentAt(std::size_t place) {
    constexpr auto count = static_cast<int>(axes);
    const int k = static_cast<int>(place) - (first ? count : 0);
    if (k < 0) return {k + count};
    if (k < count) return {k, k};
    return k == count ? Component{0, 1} : Component{k - count - 1, 2};
  }

  template <class Body>
  static HWY_INLINE void forEachComponent(const Body& body) {
    unrolled<components>([&](auto k) HWY_ATTR { body.template operator()<componentAt(k)>(k); });
  }

  // A step along each of the axes a and b that is not −1.
  template <int direction, int a, int b = -1>
  [[nodiscard]] HWY_INLINE V at(Index i) const {
    constexpr auto along = [](int axis) {
      return direction * static_cast<int>(std::ranges::count(std::array{a, b}, axis));
    };
    return hn::LoadU(
        tag, std::get<1 + along(0)>(std::get<1 + along(2)>(planes_)) + i + along(1) * beside_);
  }

  // Backwards it is the transpose.
  template <Component c, int direction>
  [[nodiscard]] HWY_INLINE V differenceAt(Index i) const {
    const V here = at<0, -1>(i);
    const V step = hn::Sub(at<direction, c.a>(i), here);
    if constexpr (c.b < 0) {
      return step;
    } else if constexpr (c.a == c.b) {
      return hn::Add(step, hn::Sub(at<-direction, c.a>(i), here));
    } else {
      return hn::Sub(hn::Sub(at<direction, c.a, c.b>(i), at<direction, c.b>(i)), step);
    }
  }

  std::array<std::array<const double*, 3>, 3> planes_{};
  std::array<V, components> weights_;
  Index beside_;
  Index pitch_;
  const double* masks_;
};

}  // namespace cosplit::kernels::HWY_NAMESPACE::pixels
HWY_AFTER_NAMESPACE();

#endif
