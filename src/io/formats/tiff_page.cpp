#include "io/formats/tiff_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "cosplit/error.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/pixels.hpp"

namespace cosplit {
namespace {

template <class Value>
Value field(TIFF* tiff, std::uint32_t tag) {
  Value value{};
  if (TIFFGetFieldDefaulted(tiff, tag, &value) == 0) refuseDamagedTiff();
  return value;
}

void readPalette(TIFF* tiff, std::size_t bits, Pixels& pixels) {
  std::array<std::uint16_t*, 3> maps{};
  if (bits > 16 || TIFFGetField(tiff, TIFFTAG_COLORMAP, maps.data(), &maps[1], &maps[2]) == 0)
    refuseDamagedTiff();
  // Its entries are 8-bit colours widened to 16 bits, though some writers forget to widen them.
  const std::size_t count = std::size_t{1} << bits;
  const bool widened = std::ranges::any_of(
      maps, [&](auto* map) { return *std::max_element(map, map + count) > 255; });
  const auto level = [&](std::uint16_t entry) -> double { return widened ? entry >> 8U : entry; };
  for (std::size_t i = 0; i < count; ++i)
    pixels.palette.push_back({level(maps[0][i]), level(maps[1][i]), level(maps[2][i])});
}

Pixels describe(TIFF* tiff, std::size_t bits) {
  Pixels pixels;
  pixels.rows = field<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH);
  pixels.columns = field<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH);
  pixels.samples = field<std::uint16_t>(tiff, TIFFTAG_SAMPLESPERPIXEL);
  auto meaning = field<std::uint16_t>(tiff, TIFFTAG_PHOTOMETRIC);
  if (meaning == PHOTOMETRIC_YCBCR &&
      field<std::uint16_t>(tiff, TIFFTAG_COMPRESSION) == COMPRESSION_JPEG) {
    TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    meaning = PHOTOMETRIC_RGB;
  }
  pixels.colour = meaning == PHOTOMETRIC_RGB;
  const std::int64_t extra = pixels.samples - (pixels.colour ? 3 : 1);
  if (meaning > PHOTOMETRIC_PALETTE || extra < 0 || extra > 1) {
    throw InputError(
        "its channels are neither grey nor RGB, with or without alpha; save it as one of those");
  }
  if (meaning == PHOTOMETRIC_PALETTE) readPalette(tiff, bits, pixels);
  return pixels;
}

// A strip is a tile as wide as the image.
class Tiles {
 public:
  Tiles(TIFF* tiff, const Pixels& pixels, std::size_t bits, char kind)
      : tiff_(tiff),
        tiled_(TIFFIsTiled(tiff) != 0),
        height_(tiled_ ? field<std::uint32_t>(tiff, TIFFTAG_TILELENGTH)
                       : std::min<std::int64_t>(pixels.rows,
                                                field<std::uint32_t>(tiff, TIFFTAG_ROWSPERSTRIP))),
        width_(tiled_ ? field<std::uint32_t>(tiff, TIFFTAG_TILEWIDTH) : pixels.columns),
        together_(field<std::uint16_t>(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG
                      ? pixels.samples
                      : 1),
        bits_(bits),
        reader_(kind, std::max<std::size_t>(bits / 8, 1), std::endian::native == std::endian::big) {
    line_.resize(affordableSize({height_, width_ * together_}) / static_cast<std::size_t>(height_));
    lineBytes_ = (line_.size() * bits + 7) / 8;
    bytes_.resize(lineBytes_ * static_cast<std::size_t>(height_));
  }

  void readInto(Pixels& pixels) {
    std::uint32_t index = 0;
    for (std::int64_t plane = 0; plane < pixels.samples; plane += together_) {
      for (std::int64_t top = 0; top < pixels.rows; top += height_) {
        for (std::int64_t left = 0; left < pixels.columns; left += width_)
          readOne(index++, plane, top, left, pixels);
      }
    }
  }

 private:
  void readOne(std::uint32_t index, std::int64_t plane, std::int64_t top, std::int64_t left,
               Pixels& pixels) {
    const std::int64_t rows = std::min(height_, pixels.rows - top);
    const auto decode = tiled_ ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    if (decode(tiff_, index, bytes_.data(), std::ssize(bytes_)) <
        rows * static_cast<std::int64_t>(lineBytes_))
      refuseDamagedTiff();
    for (std::int64_t row = 0; row < rows; ++row) {
      unpack(&bytes_[static_cast<std::size_t>(row) * lineBytes_]);
      double* out =
          pixels.values.data() + ((top + row) * pixels.columns + left) * pixels.samples + plane;
      for (std::int64_t column = 0; column < std::min(width_, pixels.columns - left); ++column) {
        std::copy_n(line_.data() + column * together_, together_, out + column * pixels.samples);
      }
    }
  }

  void unpack(const char* bytes) {
    if (bits_ >= 8) return reader_.read(bytes, line_);
    for (std::size_t i = 0; i < line_.size(); ++i) {
      const unsigned byte = static_cast<unsigned char>(bytes[i * bits_ / 8]);
      line_[i] = byte >> (8 - bits_ - i * bits_ % 8) & ((1U << bits_) - 1);
    }
  }

  TIFF* tiff_;
  bool tiled_;
  std::int64_t height_;
  std::int64_t width_;
  std::int64_t together_;  // the samples of a pixel that lie side by side
  std::size_t bits_;
  NumberReader reader_;
  std::size_t lineBytes_ = 0;
  std::vector<char> bytes_;
  std::vector<double> line_;
};

}  // namespace

void refuseDamagedTiff() {
  throw InputError("it is a TIFF file that is damaged, cut short or compressed in an unknown way");
}

bool isPreview(TIFF* tiff) {
  return (field<std::uint32_t>(tiff, TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0;
}

TiffPage::TiffPage(TIFF* tiff)
    : bits(field<std::uint16_t>(tiff, TIFFTAG_BITSPERSAMPLE)),
      packed(field<std::uint16_t>(tiff, TIFFTAG_COMPRESSION) != COMPRESSION_NONE) {
  const auto format = field<std::uint16_t>(tiff, TIFFTAG_SAMPLEFORMAT);
  if (format > SAMPLEFORMAT_VOID)
    throw InputError("it holds complex numbers; save their real part or their magnitude");
  if (format == SAMPLEFORMAT_INT) kind = 'i';
  if (format == SAMPLEFORMAT_IEEEFP) kind = 'f';
  if (!std::has_single_bit(bits) || bits > 64 || (kind == 'f' && bits < 16)) {
    throw InputError(fmt::format("its samples have {} bits; save it with 8, 16 or 32", bits));
  }
  if (field<std::uint32_t>(tiff, TIFFTAG_IMAGEDEPTH) > 1)
    throw InputError("it holds a volume in one page; save it with a page for each slice");
  pixels = describe(tiff, bits);
}

std::string TiffPage::description() const {
  return fmt::format("{}-bit{} TIFF", bits, kind == 'f' ? " float" : "");
}

std::unique_ptr<ArraySource> TiffPage::decode(TIFF* tiff, std::size_t fileSize) const {
  Pixels filled = pixels;
  // Some of its codecs pack a blank image far tighter than deflate does.
  filled.allocate(static_cast<double>(bits) * (packed ? 1.0 / 32 : 1000), fileSize);
  Tiles(tiff, filled, bits, kind).readInto(filled);
  return sourceOf(std::move(filled), description());
}

}  // namespace cosplit
