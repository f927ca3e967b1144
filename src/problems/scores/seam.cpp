#include "problems/scores/seam.hpp"

#include <array>
#include <cmath>

#include "operators/differences.hpp"
#include "operators/grid/periodic_grid.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

// The sizes of the differences along one axis: across the seam, next to it, and everywhere.
class Steps {
 public:
  void add(std::int64_t index, std::int64_t length, double difference) {
    if (std::isnan(difference)) return;
    const std::size_t kind = index == length - 1 ? 0 : index == 0 || index == length - 2 ? 1 : 2;
    sums_[2 * kind] += std::abs(difference);
    sums_[2 * kind + 1] += 1;
  }

  // The fewer the pairs, the more of a difference is chance.
  [[nodiscard]] bool standOut(MPI_Comm comm, double sharpness) {
    sumInPlace(comm, sums_);
    const double usual = std::fmax(sharpness * sums_[2] / sums_[3], sums_[4] / sums_[5]);
    return sums_[0] / sums_[1] > (1.3 + 4 / std::sqrt(sums_[1])) * usual;
  }

 private:
  std::array<double, 6> sums_{};
};

// How much steeper than at the pixels beside it a blurred edge can be. A sharp seam is the only
// sign there is, so for the narrowest kernels a factor of 3 counts as one.
double sharpnessOf(const Kernel& kernel, std::int64_t taps, std::int64_t stride) {
  std::vector<double> profile(static_cast<std::size_t>(taps) + 2);
  std::int64_t place = 0;
  for (const double value : kernel.values)
    profile[static_cast<std::size_t>(1 + place++ / stride % taps)] += std::abs(value);
  const std::size_t centre = profile.size() / 2;
  return std::fmin(3,
                   std::fmax(1, 2 * profile[centre] / (profile[centre - 1] + profile[centre + 1])));
}

}  // namespace

bool hasSeam(const Array& data, const Kernel& kernel) {
  const Shape shape = asRowImage(data.shape);
  const std::int64_t first = ownedRange(data.values).begin;
  const auto along = [&](std::int64_t length, std::int64_t stride, std::int64_t taps,
                         std::int64_t strideOfTaps) {
    if (taps == 1) return false;
    const Vector differences = imageUnder(
        createDifferences(data.values, {{stride, stride * length, 1, true}}), data.values);
    Steps steps;
    std::int64_t place = first;
    for (const double difference : Reading(differences))
      steps.add(place++ / stride % length, length, difference);
    return steps.standOut(commOf(data.values), sharpnessOf(kernel, taps, strideOfTaps));
  };
  return along(shape.rows, shape.rowSize(), kernel.rows, kernel.columns) ||
         along(shape.columns, shape.channels, kernel.columns, 1) ||
         along(shape.slices, shape.rows * shape.rowSize(), kernel.slices,
               kernel.rows * kernel.columns);
}

}  // namespace cosplit
