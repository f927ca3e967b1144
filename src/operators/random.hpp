#pragma once

#include <cstdint>

#include "cosplit/handle.hpp"

namespace cosplit {

/// Random numbers by index, so that they do not depend on which rank asks for them.
class Random {
 public:
  /// Streams with the same seed are independent of each other.
  enum class Stream : std::uint8_t { levels, noise, matrix, probe };

  Random(std::uint64_t seed, Stream stream) : seed_(seed), stream_(stream) {}

  /// In (0, 1).
  [[nodiscard]] double uniform(std::int64_t index) const;
  /// With mean 0 and variance 1.
  [[nodiscard]] double normal(std::int64_t index) const;

  /// vector[i] += sigma·normal(i)
  void addNormal(Vec vector, double sigma) const;
  /// Sets each entry to ±1, by the number at its global index plus `offset`.
  void setSigns(Vec values, std::int64_t offset = 0) const;

 private:
  std::uint64_t seed_;
  Stream stream_;
};

}  // namespace cosplit
