// Shrinks the differences of pixels by their length. Highway includes it once for each target.
#if defined(COSPLIT_KERNELS_SHRINK) == defined(HWY_TARGET_TOGGLE)
#ifdef COSPLIT_KERNELS_SHRINK
#undef COSPLIT_KERNELS_SHRINK
#else
#define COSPLIT_KERNELS_SHRINK
#endif

#include <hwy/highway.h>

#include <cstddef>

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE::pixels {

namespace hn = hwy::HWY_NAMESPACE;
using Index = std::ptrdiff_t;
using Tag = hn::ScalableTag<double>;
using V = hn::Vec<Tag>;

constexpr Tag tag;
constexpr auto lanes = static_cast<Index>(hn::MaxLanes(tag));

HWY_INLINE V splat(double value) {
  return hn::Set(tag, value);
}

HWY_INLINE V load(const double* row, Index j) {
  return hn::Load(tag, row + j * lanes);
}

HWY_INLINE void store(V value, double* row, Index j) {
  hn::Store(value, tag, row + j * lanes);
}

// floor + share·min(1, knee/length), from the squared length. An estimate of the inverse root and
// one correction of high order are as accurate as a root and a division, in a third of the time.
class Shrink {
 public:
  HWY_INLINE Shrink(double knee, double share, double floor)
      : kneeSquared_(splat(knee * knee)),
        inverseKneeSquared_(splat(1 / (knee * knee))),
        knee_(splat(inKnees ? 1 : knee)),
        share_(hn::Mul(knee_, splat(share))),
        floor_(splat(floor)) {}

  /// The squared length, and at least that of the knee.
  [[nodiscard]] HWY_INLINE V excess(V squared) const {
    return inKnees ? hn::Max(hn::Mul(squared, inverseKneeSquared_), splat(1))
                   : hn::Max(squared, kneeSquared_);
  }

  /// min(1, knee/length)
  [[nodiscard]] HWY_INLINE V fraction(V inverseRoot) const { return hn::Mul(knee_, inverseRoot); }

  static HWY_INLINE V roughInverseRoot(V value) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    return V{_mm512_rsqrt14_pd(value.raw)};
#else
    const hn::Rebind<float, Tag> narrow;
    const auto single = hn::DemoteTo(narrow, value);
    return hn::PromoteTo(tag, coarse ? hn::ApproximateReciprocalSqrt(single)
                                     : hn::Div(hn::Set(narrow, 1.0F), hn::Sqrt(single)));
#endif
  }

  static HWY_INLINE V corrected(V rough, V value) {
    V miss = hn::NegMulAdd(hn::Mul(rough, value), rough, splat(1));
    V series = coarse ? hn::MulAdd(miss, splat(0.2734375), splat(0.3125)) : splat(0.3125);
    series = hn::MulAdd(hn::MulAdd(miss, series, splat(0.375)), miss, splat(0.5));
    return hn::MulAdd(hn::Mul(rough, miss), series, rough);
  }

  [[nodiscard]] HWY_INLINE V gain(V inverseRoot) const {
    return hn::MulAdd(share_, inverseRoot, floor_);
  }

 private:
  // An estimate of 11 bits, which takes one more term.
  static constexpr bool coarse = HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2;
  // Single precision has too small a range for the units of the data.
  static constexpr bool inKnees = !(HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3);

  V kneeSquared_;
  V inverseKneeSquared_;
  V knee_;
  V share_;
  V floor_;
};

// The inverse roots of the excesses of a row. Without AVX-512 they are so long a chain of
// instructions that few are under way at once, and so they get loops of their own.
class InverseRoots {
 public:
  static constexpr bool staged = lanes < 8;

  HWY_INLINE InverseRoots(double* room, Index vectors)
      : values_(room), roots_(room + vectors * lanes), vectors_(vectors) {}

  HWY_INLINE void note(Index j, V excess) const {
    store(excess, values_, j);
    store(Shrink::roughInverseRoot(excess), roots_, j);
  }

  HWY_INLINE void correct() const {
    for (Index j = 0; j < vectors_; ++j)
      store(Shrink::corrected(load(roots_, j), load(values_, j)), roots_, j);
  }

  [[nodiscard]] HWY_INLINE V noted(Index j) const { return load(roots_, j); }

  [[nodiscard]] HWY_INLINE V at(Index j, V excess) const {
    return staged ? noted(j) : Shrink::corrected(Shrink::roughInverseRoot(excess), excess);
  }

 private:
  double* values_;
  double* roots_;
  Index vectors_;
};

}  // namespace cosplit::kernels::HWY_NAMESPACE::pixels
HWY_AFTER_NAMESPACE();

#endif
