// Seeded test data, the same on any rank count.
#pragma once

#include <cstdint>

#include "cosplit/shape.hpp"

namespace cosplit {

/// A signal that is constant on stretches of `stepLength` samples, at levels uniform in (0, 1)
/// times `height`.
Array createSteps(MPI_Comm comm, std::int64_t length, std::int64_t stepLength, double height,
                  std::uint64_t seed);

/// The head phantom of Shepp and Logan, with Toft's higher contrast, from 0 to 255. In a volume its
/// ellipses are ellipsoids.
Array createPhantom(MPI_Comm comm, const Shape& shape);

/// `clean` with Gaussian noise of deviation `sigma`.
Vector withNoise(Vec clean, double sigma, std::uint64_t seed);

}  // namespace cosplit
