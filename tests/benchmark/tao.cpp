// Denoising of a signal or an image from a file, by cosplit and by TAO.
#include <algorithm>
#include <array>
#include <cmath>

#include "../unit/built_in.hpp"
#include "io/input.hpp"
#include "measure.hpp"
#include "peers.hpp"
#include "petsc/vectors.hpp"
#include "terms/huber.hpp"

namespace cosplit::benchmark {
namespace {

// A signal is an image of one column.
struct Denoising {
  Shape shape;
  std::vector<double> z;
  Penalty penalty;

  // Calls visit(pixel, the one below, the one to the right); past an edge that is the pixel itself.
  template <class Visit>
  void forEachPixel(Visit visit) const {
    const auto columns = static_cast<std::size_t>(shape.columns);
    for (std::size_t first = 0; first < z.size(); first += columns) {
      const std::size_t down = first + columns < z.size() ? columns : 0;
      for (std::size_t i = first; i < first + columns; ++i)
        visit(i, i + down, i + 1 < first + columns ? i + 1 : i);
    }
  }

  double ofSignal(std::span<const double> x, std::span<double> gradient) const {
    double value = 0;
    double before = 0;
    const double slope = penalty.chi / (2 * penalty.mu);
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double d = i + 1 < x.size() ? (x[i + 1] - x[i]) / 2 : 0;
      const double clamped = std::min(std::max(d, -penalty.mu), penalty.mu);
      value += (x[i] - z[i]) * (x[i] - z[i]) / 2 + slope * clamped * (2 * d - clamped);
      gradient[i] = x[i] - z[i] + slope * (std::exchange(before, clamped) - clamped);
    }
    return value;
  }

  double operator()(std::span<const double> x, std::span<double> gradient) const {
    if (shape.isSignal()) return ofSignal(x, gradient);
    double value = 0;
    std::ranges::transform(x, z, gradient.begin(), std::minus());
    forEachPixel([&](std::size_t i, std::size_t below, std::size_t right) {
      const double down = (x[below] - x[i]) / 2;
      const double across = (x[right] - x[i]) / 2;
      const double length = std::sqrt(down * down + across * across);
      const double gain = penalty.chi / (2 * std::max(length, penalty.mu));
      value += (x[i] - z[i]) * (x[i] - z[i]) / 2 + penalty.chi * Huber{1, penalty.mu}.value(length);
      gradient[i] -= gain * (down + across);
      gradient[below] += gain * down;
      gradient[right] += gain * across;
    });
    return value;
  }

  void hessian(Vec point, Mat matrix) const {
    const Reading x(point);
    forEachPixel([&](std::size_t i, std::size_t below, std::size_t right) {
      const double down = (x[below] - x[i]) / 2;
      const double across = (x[right] - x[i]) / 2;
      const double squared = down * down + across * across;
      const double gain = penalty.chi / (4 * std::max(std::sqrt(squared), penalty.mu));
      const double radial = squared > penalty.mu * penalty.mu ? 1 / squared : 0;
      const double a = gain * (1 - radial * down * down);
      const double b = -gain * radial * down * across;
      const double c = gain * (1 - radial * across * across);
      const std::array places{static_cast<PetscInt>(i), static_cast<PetscInt>(below),
                              static_cast<PetscInt>(right)};
      const std::array block{1 + a + 2 * b + c, -a - b, -b - c, -a - b, a, b, -b - c, b, c};
      check(MatSetValues(matrix, 3, places.data(), 3, places.data(), block.data(), ADD_VALUES));
    });
  }
};

// Arguments: the file, χ, μ, the tolerance, and "tao" to race it too.
void measureDenoising(const Arguments& arguments) {
  const Array data = readArray(PETSC_COMM_WORLD, {arguments.at(0)});
  const Denoising peer{
      data.shape, whole(data.values), {std::stod(arguments.at(1)), std::stod(arguments.at(2))}};
  const double tolerance = std::stod(arguments.at(3));
  const auto problem = [&] { return test::BuiltIn(data).at(peer.penalty); };
  timeSolve("cosplit", problem, tolerance, false);
  timeSolve("with_history", problem, tolerance, true);
  if (arguments.size() < 5) return;
  const Vector exact = timeSolve("reference", problem, tolerance / 1000, false);
  raceTao(
      peer, [&](Vec x, Mat matrix) { peer.hessian(x, matrix); }, data.shape.isSignal() ? 3 : 7,
      data.values, exact, tolerance * norm(exact));
}

const Registered denoising("denoising", measureDenoising);

}  // namespace
}  // namespace cosplit::benchmark
