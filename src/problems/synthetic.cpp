#include "problems/synthetic.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <optional>

#include "operators/random.hpp"
#include "petsc/comm.hpp"
#include "petsc/memory.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

struct Ellipse {
  int tenths;  // of the full brightness, added inside it
  double halfWidth;
  double halfHeight;
  double x;
  double y;
  double degrees;
  double halfDepth;
  double z = 0;

  [[nodiscard]] bool contains(double atX, double atY, std::optional<double> atZ) const {
    const double deep = (atZ.value_or(z) - z) / halfDepth;
    if (std::abs(deep) > 1 || std::abs(atX - x) > std::max(halfWidth, halfHeight)) return false;
    const double angle = degrees * std::numbers::pi / 180;
    const double along = ((atX - x) * std::cos(angle) + (atY - y) * std::sin(angle)) / halfWidth;
    const double across = ((atY - y) * std::cos(angle) - (atX - x) * std::sin(angle)) / halfHeight;
    return along * along + across * across + deep * deep <= 1;
  }
};

constexpr std::array<Ellipse, 10> head{{{10, 0.69, 0.92, 0, 0, 0, 0.81},
                                        {-8, 0.6624, 0.874, 0, -0.0184, 0, 0.78},
                                        {-2, 0.11, 0.31, 0.22, 0, -18, 0.22},
                                        {-2, 0.16, 0.41, -0.22, 0, 18, 0.28},
                                        {1, 0.21, 0.25, 0, 0.35, 0, 0.41, -0.15},
                                        {1, 0.046, 0.046, 0, 0.1, 0, 0.05, 0.25},
                                        {1, 0.046, 0.046, 0, -0.1, 0, 0.05, 0.25},
                                        {1, 0.046, 0.023, -0.08, -0.605, 0, 0.05},
                                        {1, 0.023, 0.023, 0, -0.606, 0, 0.02},
                                        {1, 0.023, 0.046, 0.06, -0.605, 0, 0.02}}};

template <class ValueAt>
Array tabulate(MPI_Comm comm, const Shape& shape, ValueAt valueAt) {
  agree(comm, [&] { requireRoomFor(shape.size(), sizeOf(comm)); });
  Array array = createArray(comm, shape);
  std::int64_t index = ownedRange(array.values).begin;
  for (double& value : Writing(array.values)) value = valueAt(index++);
  return array;
}

}  // namespace

Array createSteps(MPI_Comm comm, std::int64_t length, std::int64_t stepLength, double height,
                  std::uint64_t seed) {
  const Random levels(seed, Random::Stream::levels);
  return tabulate(comm, {length},
                  [&](std::int64_t index) { return height * levels.uniform(index / stepLength); });
}

Array createPhantom(MPI_Comm comm, const Shape& shape) {
  const auto centred = [](std::int64_t place, std::int64_t length) {
    return static_cast<double>(2 * place + 1) / static_cast<double>(length) - 1;
  };
  return tabulate(comm, shape, [&](std::int64_t index) {
    const double x = centred(index % shape.columns, shape.columns);
    const double y = -centred(index / shape.columns % shape.rows, shape.rows);
    std::optional<double> z;
    if (shape.isVolume()) z = centred(index / shape.columns / shape.rows, shape.slices);
    int tenths = 0;
    for (const Ellipse& ellipse : head) tenths += ellipse.contains(x, y, z) ? ellipse.tenths : 0;
    return 25.5 * tenths;
  });
}

Vector withNoise(Vec clean, double sigma, std::uint64_t seed) {
  Vector noisy = copyOf(clean);
  Random(seed, Random::Stream::noise).addNormal(noisy, sigma);
  return noisy;
}

}  // namespace cosplit
