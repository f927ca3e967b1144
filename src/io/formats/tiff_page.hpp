#pragma once

#include "io/formats/pixels.hpp"
#include "io/formats/tiff_file.hpp"

namespace cosplit {

/// The image of the current directory.
struct TiffPage {
  /// Throws InputError for a kind of image that cannot be read.
  explicit TiffPage(TIFF* tiff);

  /// Into `pixels`, which then has the slices of a volume one under the other.
  void decode(TIFF* tiff, std::size_t fileSize);
  /// Call `decode` first.
  [[nodiscard]] std::unique_ptr<ArraySource> source() &&;

  std::size_t bits;
  bool packed;
  /// As in NumberReader.
  char kind = 'u';
  std::int64_t slices = 1;
  /// Whether each sample has a plane of its own.
  bool separate = false;
  /// GDAL's mark of a missing sample.
  std::optional<double> noData;
  Pixels pixels;
};

}  // namespace cosplit
