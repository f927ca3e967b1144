#include "problems/seam.hpp"

#include <array>
#include <cmath>

#include "operators/canvas/differences.hpp"
#include "petsc/comm.hpp"

namespace cosplit {
namespace {

// The sizes of the differences across the seam, and of the few on either side of it.
struct Steps {
  double across = 0;
  double acrossCount = 0;
  double beside = 0;
  double besideCount = 0;

  void add(std::int64_t index, std::int64_t length, double difference) {
    constexpr std::int64_t near = 4;
    if (std::isnan(difference) || (index >= near && index < length - 1 - near)) return;
    (index == length - 1 ? across : beside) += std::abs(difference);
    (index == length - 1 ? acrossCount : besideCount) += 1;
  }

  // The fewer the pairs, the more of a difference is chance.
  [[nodiscard]] bool standsOut(MPI_Comm comm) const {
    std::array sums{across, acrossCount, beside, besideCount};
    sumInPlace(comm, sums);
    return sums[0] / sums[1] > (1.5 + 4 / std::sqrt(sums[1])) * sums[2] / sums[3];
  }
};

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
  const bool atTop = kernel.rows > 1 && down.standsOut(canvas.comm());
  return atTop || (kernel.columns > 1 && across.standsOut(canvas.comm()));
}

}  // namespace cosplit
