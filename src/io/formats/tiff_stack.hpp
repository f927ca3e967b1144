// What the description of a TIFF file's first page says of all its pages: that of ImageJ, of OME or
// of tifffile.
#pragma once

#include <array>
#include <optional>

#include "io/formats/source.hpp"

namespace cosplit {

struct TiffStack {
  /// "ImageJ" or "OME"; empty for tifffile.
  std::string style;
  /// The axes that the planes form, the slowest first, and their letters if they are stated.
  Extents extents{};
  std::string axes{};
  /// Along z, y and x; 0 where it is not stated.
  std::array<double, 3> spacing{};
  std::string unit{};
  /// The page of each plane; empty if they lie in order.
  std::vector<std::int64_t> pages{};
  /// Whether the planes may lie one after the other behind a single page.
  bool contiguous = false;
  /// Whether some of the planes, or their description, lie in other files.
  bool inSeveralFiles = false;
  bool describedElsewhere = false;
  /// Whether ImageJ shows other values than those that are stored.
  bool calibrated = false;
};

/// What a description needs beside it.
struct DescribedPage {
  std::string fileName{};
  /// The pixels to a unit, down and across.
  std::array<double, 2> resolution{1, 1};
  /// Of all its samples.
  std::int64_t size = 1;
  bool isRgb48 = false;
};

/// Nothing for any other description. Throws InputError if it contradicts itself.
std::optional<TiffStack> parseTiffStack(std::string_view description, const DescribedPage& page);

}  // namespace cosplit
