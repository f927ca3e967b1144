#include "kernels/filter.hpp"

#include "kernels/fixed_width.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/filter.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/each_vector.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::HWY_NAMESPACE {

void filterRowsOfTarget(const FilterPair& filters, const double* const* inputs, std::size_t count,
                        double* HWY_RESTRICT firstOut, double* HWY_RESTRICT secondOut) {
  forEachVector(count, [=](auto tag, std::size_t i) HWY_ATTR {
    auto first = hn::Zero(tag);
    auto second = hn::Zero(tag);
    for (std::size_t j = 0; j < filters.first.size(); ++j) {
      const auto input = hn::LoadU(tag, inputs[j] + i);
      first = hn::MulAdd(hn::Set(tag, filters.first[j]), input, first);
      second = hn::MulAdd(hn::Set(tag, filters.second[j]), input, second);
    }
    hn::StoreU(first, tag, firstOut + i);
    hn::StoreU(second, tag, secondOut + i);
  });
}

// The compiler vectorises these two for each target.
void unzipOfTarget(const double* HWY_RESTRICT values, std::size_t pairs, double* HWY_RESTRICT even,
                   double* HWY_RESTRICT odd) {
  for (std::size_t i = 0; i < pairs; ++i) {
    even[i] = values[2 * i];
    odd[i] = values[2 * i + 1];
  }
}

void zipOfTarget(const double* HWY_RESTRICT even, const double* HWY_RESTRICT odd, std::size_t pairs,
                 double* HWY_RESTRICT values) {
  for (std::size_t i = 0; i < pairs; ++i) {
    values[2 * i] = even[i];
    values[2 * i + 1] = odd[i];
  }
}

}  // namespace cosplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels {

HWY_EXPORT(filterRowsOfTarget);
HWY_EXPORT(unzipOfTarget);
HWY_EXPORT(zipOfTarget);

void filterRows(const FilterPair& filters, const double* const* inputs, std::size_t count,
                double* firstOut, double* secondOut) {
  HWY_DYNAMIC_DISPATCH(filterRowsOfTarget)(filters, inputs, count, firstOut, secondOut);
}

void unzip(const double* values, std::size_t pairs, double* even, double* odd) {
  HWY_DYNAMIC_DISPATCH(unzipOfTarget)(values, pairs, even, odd);
}

void zip(const double* even, const double* odd, std::size_t pairs, double* values) {
  HWY_DYNAMIC_DISPATCH(zipOfTarget)(even, odd, pairs, values);
}

}  // namespace cosplit::kernels
#endif
