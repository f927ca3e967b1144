// Tells the images of a TIFF file from their previews and masks.
#pragma once

#include <optional>
#include <vector>

#include "io/formats/tiff_file.hpp"

namespace cosplit {

struct TiffImage {
  /// Of its directory, and of that of its mask.
  std::uint64_t offset = 0;
  std::optional<std::uint64_t> mask{};
  /// Among all directories, from 0.
  std::int64_t number = 0;
  std::uint32_t rows = 0;
  std::uint32_t columns = 0;
  bool isPreview = false;
};

/// In their order; at least one. Previews count only if there is nothing else, or with `all`.
std::vector<TiffImage> imagesOf(TIFF* tiff, bool all);

/// Makes the directory at `offset` libtiff's current one.
void goToDirectory(TIFF* tiff, std::uint64_t offset);

}  // namespace cosplit
