#include "kernels/colour.hpp"

#include <cmath>
#include <utility>

namespace cosplit::kernels {
namespace {

void mix(std::span<double> all, std::size_t stride, const Mixing& m) {
  for (std::size_t first = 0; first < all.size(); first += 3 * stride) {
    for (std::size_t i = first; i < first + stride; ++i) {
      const std::array in{all[i], all[i + stride], all[i + 2 * stride]};
      for (std::size_t k = 0; k < 3; ++k)
        all[i + k * stride] = m[k][0] * in[0] + m[k][1] * in[1] + m[k][2] * in[2];
    }
  }
}

}  // namespace

Mixing opponents(double weight) {
  const double a = weight / std::sqrt(3.0);
  const double b = 1 / std::sqrt(2.0);
  const double c = 1 / std::sqrt(6.0);
  return {{{a, a, a}, {b, 0, -b}, {c, -2 * c, c}}};
}

Mixing transposed(Mixing mixing) {
  for (std::size_t row = 0; row < 3; ++row) {
    for (std::size_t column = 0; column < row; ++column)
      std::swap(mixing[row][column], mixing[column][row]);
  }
  return mixing;
}

void toOpponents(std::span<double> values, std::size_t stride, double weight) {
  mix(values, stride, opponents(weight));
}

void fromOpponents(std::span<double> values, std::size_t stride, double weight) {
  mix(values, stride, transposed(opponents(weight)));
}

}  // namespace cosplit::kernels
