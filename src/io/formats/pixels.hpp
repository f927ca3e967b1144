#pragma once

#include <array>

#include "io/formats/source.hpp"

namespace cosplit {

/// An image as its file has it.
struct Pixels {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// For each pixel: a grey level, a palette index, or red, green and blue; then any others.
  std::int64_t samples = 1;
  bool colour = false;
  /// Whether the last sample of each pixel is alpha.
  bool alpha = false;
  Look look{};
  std::vector<std::array<double, 3>> palette{};
  std::vector<double> values{};

  [[nodiscard]] std::int64_t channels() const { return samples - (alpha ? 1 : 0); }

  /// Makes room for the values, unless there are too many, or more than such a file can hold.
  void allocate(double bitsPerSample, std::size_t fileSize);
};

/// Looks up the palette and leaves out alpha. A palette of greys gives a grey image.
std::unique_ptr<ArraySource> sourceOf(Pixels pixels, std::string description);

}  // namespace cosplit
