#include "io/formats/tiff_images.hpp"

#include <algorithm>
#include <span>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

void addCurrent(TIFF* tiff, std::int64_t number, std::vector<TiffImage>& images) {
  std::uint32_t kind = 0;
  TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
  TiffImage image{.offset = TIFFCurrentDirOffset(tiff), .number = number};
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &image.rows);
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &image.columns);
  image.isPreview = (kind & FILETYPE_REDUCEDIMAGE) != 0;
  if ((kind & FILETYPE_MASK) == 0 || images.empty()) return images.push_back(image);
  const auto masked = std::find_if(images.rbegin(), images.rend(), [&](const TiffImage& other) {
    return other.rows == image.rows && other.columns == image.columns;
  });
  if (masked != images.rend()) masked->mask = image.offset;
}

}  // namespace

void goToDirectory(TIFF* tiff, std::uint64_t offset) {
  if (TIFFSetSubDirectory(tiff, offset) == 0) refuseTiff();
}

std::vector<TiffImage> imagesOf(TIFF* tiff, bool all) {
  std::vector<TiffImage> images;
  // Cameras put the whole image in a directory below that of its preview.
  std::vector<std::uint64_t> below;
  for (std::int64_t number = 0;; ++number) {
    addCurrent(tiff, number, images);
    std::uint16_t count = 0;
    const std::uint64_t* offsets = nullptr;
    if (images.back().isPreview && TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &offsets) != 0)
      below.insert(below.end(), offsets, offsets + count);
    if (TIFFLastDirectory(tiff) != 0) break;
    if (TIFFReadDirectory(tiff) == 0) refuseTiff();
  }
  if (all) return images;
  const auto hasWhole = [&] { return !std::ranges::all_of(images, &TiffImage::isPreview); };
  for (const std::uint64_t offset : hasWhole() ? std::span<std::uint64_t>() : below) {
    goToDirectory(tiff, offset);
    addCurrent(tiff, -1, images);
  }
  if (hasWhole()) std::erase_if(images, [](const TiffImage& image) { return image.isPreview; });
  return images;
}

}  // namespace cosplit
