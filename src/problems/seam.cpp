#include "problems/seam.hpp"

#include <array>
#include <cmath>

#include "operators/canvas/differences.hpp"
#include "petsc/comm.hpp"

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
double sharpnessOf(const Kernel& kernel, bool down) {
  std::vector<double> profile(static_cast<std::size_t>(down ? kernel.rows : kernel.columns) + 2);
  const auto width = static_cast<std::size_t>(kernel.columns);
  for (std::size_t i = 0; i < kernel.values.size(); ++i)
    profile[1 + (down ? i / width : i % width)] += std::abs(kernel.values[i]);
  const std::size_t centre = profile.size() / 2;
  return std::fmin(3,
                   std::fmax(1, 2 * profile[centre] / (profile[centre - 1] + profile[centre + 1])));
}

}  // namespace

bool hasSeam(const Array& data, const Kernel& kernel) {
  const Canvas canvas(commOf(data.values), lying(data.shape));
  const Shape& shape = canvas.shape();
  const Vector pixels = canvas.create();
  canvas.place(data.values, canvas.all(), pixels);
  Steps down;
  Steps across;
  Differences(canvas, canvas.all()).forEachLine(pixels, [&](std::size_t line, const double* field) {
    for (std::int64_t column = 0; column < shape.columns; ++column) {
      down.add(canvas.rowOf(line), shape.rows, field[column]);
      across.add(column, shape.columns, field[shape.columns + column]);
    }
  });
  const bool atTop = kernel.rows > 1 && down.standOut(canvas.comm(), sharpnessOf(kernel, true));
  return atTop ||
         (kernel.columns > 1 && across.standOut(canvas.comm(), sharpnessOf(kernel, false)));
}

}  // namespace cosplit
