// All that precedes the values in a TIFF file of grey floats. libtiff puts a directory between any
// two pages and allows one description, while ImageJ reads the pages in one run, and needs a
// description of its own beside that of OME.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "io/look.hpp"

namespace cosplit {

struct TiffDirectories {
  /// How many pages have a directory. ImageJ needs only the first.
  std::int64_t count = 1;
  std::int64_t rows = 1;
  std::int64_t columns = 1;
  /// Of a pixel, down and across.
  std::optional<std::array<double, 2>> sizes{};
  Look look{};
  /// ImageJ takes the last, and other readers the first, as in Micro-Manager's files.
  std::vector<std::string> descriptions{};
  bool bigTiff = false;

  /// The pages follow without a gap, in this machine's byte order. Throws InputError for a size
  /// that TIFF cannot state.
  [[nodiscard]] std::string bytes() const;
};

}  // namespace cosplit
