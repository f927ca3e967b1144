// A loop over vectors. Highway includes it once for each target.
#if defined(COSPLIT_KERNELS_EACH_VECTOR) == defined(HWY_TARGET_TOGGLE)
#ifdef COSPLIT_KERNELS_EACH_VECTOR
#undef COSPLIT_KERNELS_EACH_VECTOR
#else
#define COSPLIT_KERNELS_EACH_VECTOR
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <type_traits>

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Calls body(tag, i) on whole vectors, then on single values, which round the same way.
template <class Body>
HWY_INLINE void forEachVector(std::size_t count, const Body& body) {
  const hn::ScalableTag<double> wide;
  std::size_t i = 0;
  for (; i + hn::Lanes(wide) <= count; i += hn::Lanes(wide)) body(wide, i);
  for (; i < count; ++i) body(hn::CappedTag<double, 1>(), i);
}

// Calls body(k) for k from 0 to count − 1, as constants.
template <std::size_t count, class Body>
HWY_INLINE void unrolled(const Body& body) {
  if constexpr (count > 0) {
    unrolled<count - 1>(body);
    body(std::integral_constant<std::size_t, count - 1>());
  }
}

}  // namespace cosplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
