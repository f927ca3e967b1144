#pragma once

#include "io/formats/pixels.hpp"
#include "io/formats/tiff_file.hpp"

namespace cosplit {

[[noreturn]] void refuseDamagedTiff();

/// Whether the current directory is a smaller copy of another.
bool isPreview(TIFF* tiff);

/// The image of the current directory.
struct TiffPage {
  /// Throws InputError for a kind of image that cannot be read.
  explicit TiffPage(TIFF* tiff);

  [[nodiscard]] std::string description() const;
  [[nodiscard]] std::unique_ptr<ArraySource> decode(TIFF* tiff, std::size_t fileSize) const;

  std::size_t bits;
  bool packed;
  /// As in NumberReader.
  char kind = 'u';
  /// Without their values.
  Pixels pixels;
};

}  // namespace cosplit
