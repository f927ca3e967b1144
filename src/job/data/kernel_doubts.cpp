#include "job/data/kernel_doubts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace cosplit {
namespace {

// As a kernel that is made for a Fourier transform does.
bool peaksInCorner(const Kernel& kernel) {
  const std::int64_t middle =
      (kernel.slices / 2 * kernel.rows + kernel.rows / 2) * kernel.columns + kernel.columns / 2;
  const double peak = std::ranges::max(kernel.values);
  return kernel.values.size() >= 5 && kernel.values.front() == peak &&
         std::abs(kernel.values[static_cast<std::size_t>(middle)]) < 0.1 * peak;
}

// The level on which most values lie alike, if that is a good part of the sum; otherwise 0.
double pedestalOf(const Kernel& kernel) {
  std::vector<double> sorted = kernel.values;
  std::ranges::sort(sorted);
  const double median = sorted[sorted.size() / 2];
  const bool isLevel = sorted.size() >= 25 && median > 0 &&
                       sorted[sorted.size() / 4] >= 0.75 * median && sorted.back() >= 2 * median;
  return isLevel && median * static_cast<double>(sorted.size()) >= 0.1 * kernel.sumOfSizes()
             ? median
             : 0;
}

// Empty unless the sizes and their unit are known.
std::vector<double> micronsIn(const Arrangement& arrangement) {
  const std::optional<double> unit = micronsOf(arrangement.geometry.unit);
  std::vector<double> sizes = unit ? arrangement.spacing() : std::vector<double>();
  for (double& size : sizes) size *= *unit;
  return sizes;
}

}  // namespace

bool sumsToNothing(const Kernel& kernel) {
  return std::abs(kernel.sum()) <= 1e-6 * kernel.sumOfSizes();
}

std::vector<std::string> doubtsAbout(const Kernel& kernel) {
  if (sumsToNothing(kernel)) return {};
  std::vector<std::string> doubts;
  const auto sum = static_cast<double>(kernel.sum());
  if (std::abs(sum - 1) >= 0.05) {
    doubts.push_back(fmt::format(
        "the kernel sums to {0:g}, so the solution will be the scene divided by {0:g}, and chi "
        "means something else; add -normalize unless that is meant",
        sum));
  }
  if (peaksInCorner(kernel)) {
    doubts.emplace_back(
        "the kernel peaks in its corner, but its middle counts as its centre, which shifts or "
        "ruins the solution; move the peak to the middle, as numpy.fft.fftshift does");
  }
  if (const double pedestal = pedestalOf(kernel); pedestal > 0) {
    doubts.push_back(fmt::format(
        "the kernel lies on a constant that is {:.0f}% of its sum, which may be the camera's "
        "offset; if so, subtract the kernel's median from it",
        100 * pedestal * static_cast<double>(kernel.values.size()) / sum));
  }
  return doubts;
}

std::string doubtAboutVoxels(const Arrangement& kernel, const Arrangement& data) {
  const std::vector<double> own = micronsIn(kernel);
  const std::vector<double> wanted = micronsIn(data);
  // The kernel of a volume may be a single slice.
  const auto [differs, other] =
      std::mismatch(own.rbegin(), own.rend(), wanted.rbegin(), wanted.rend(),
                    [](double a, double b) { return std::abs(a / b - 1) < 0.05; });
  if (differs == own.rend() || other == wanted.rend()) return "";
  return fmt::format(
      "the kernel's voxels are {:g} microns, but the data's {:g}; it is used value by value, so "
      "resample it to the data's voxels",
      fmt::join(own, " x "), fmt::join(wanted, " x "));
}

}  // namespace cosplit
