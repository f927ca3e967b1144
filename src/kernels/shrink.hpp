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

// floor + share·min(1, knee/length), from the squared length. With AVX-512, an estimate of the
// inverse root and one correction of high order are as accurate as a root and a division, in a
// third of the time. Without, that is so long a chain of instructions that it needs a loop of its
// own.
class Shrink {
 public:
  HWY_INLINE Shrink(double knee, double share, double floor)
      : kneeSquared_(splat(knee * knee)), share_(splat(knee * share)), floor_(splat(floor)) {}

  [[nodiscard]] HWY_INLINE V gainAt(V squared) const {
    const V excess = hn::Max(squared, kneeSquared_);
    if (lanes < 8) return hn::Add(hn::Div(share_, hn::Sqrt(excess)), floor_);
    return hn::MulAdd(share_, corrected(roughInverseRoot(excess), excess), floor_);
  }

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

 private:
  // An estimate of 11 bits, which takes one more term.
  static constexpr bool coarse = HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2;

  V kneeSquared_;
  V share_;
  V floor_;
};

}  // namespace cosplit::kernels::HWY_NAMESPACE::pixels
HWY_AFTER_NAMESPACE();

#endif
