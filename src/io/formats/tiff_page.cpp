#include "io/formats/tiff_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "cosplit/error.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/pixels.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

template <class Value>
Value field(TIFF* tiff, std::uint32_t tag) {
  Value value{};
  if (TIFFGetFieldDefaulted(tiff, tag, &value) == 0) refuseTiff();
  return value;
}

void readPalette(TIFF* tiff, std::size_t bits, Pixels& pixels) {
  std::array<std::uint16_t*, 3> maps{};
  if (bits > 16 || TIFFGetField(tiff, TIFFTAG_COLORMAP, maps.data(), &maps[1], &maps[2]) == 0)
    refuseTiff();
  // Its entries are 8-bit colours widened to 16 bits, though some writers forget to widen them.
  const std::size_t count = std::size_t{1} << bits;
  const bool widened = std::ranges::any_of(
      maps, [&](auto* map) { return *std::max_element(map, map + count) > 255; });
  const auto level = [&](std::uint16_t entry) -> double { return widened ? entry >> 8U : entry; };
  for (std::size_t i = 0; i < count; ++i)
    pixels.palette.push_back({level(maps[0][i]), level(maps[1][i]), level(maps[2][i])});
}

[[noreturn]] void refuseColours(std::uint16_t meaning) {
  static const std::map<int, const char*> names{
      {PHOTOMETRIC_SEPARATED, "CMYK"}, {PHOTOMETRIC_YCBCR, "YCbCr"},
      {PHOTOMETRIC_CIELAB, "Lab"},     {PHOTOMETRIC_ICCLAB, "Lab"},
      {PHOTOMETRIC_ITULAB, "Lab"},     {PHOTOMETRIC_LOGL, "LogL"},
      {PHOTOMETRIC_LOGLUV, "LogLuv"},  {PHOTOMETRIC_CFA, "a camera's raw mosaic"}};
  throw InputError(fmt::format("its colours are {}; save it as grey or RGB",
                               names.contains(meaning) ? names.at(meaning) : "of an unknown kind"));
}

// Any other sample is data, as the bands of a satellite are.
bool endsInAlpha(TIFF* tiff) {
  std::uint16_t count = 0;
  const std::uint16_t* kinds = nullptr;
  return TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds) != 0 && count > 0 &&
         kinds[count - 1] != EXTRASAMPLE_UNSPECIFIED;
}

std::optional<double> noDataOf(TIFF* tiff, char kind, std::size_t bits) {
  constexpr std::uint32_t gdalNoData = 42113;
  const auto [items, count] = privateTag(tiff, gdalNoData);
  std::string text(static_cast<const char*>(items), count);
  std::erase(text, '\0');
  std::ranges::replace(text, ',', '.');
  // Rounded up, the largest double is none.
  if (const std::size_t at = text.find("1.79769313486232e+308"); at < 2) text.erase(at + 10, 6);
  const std::optional<double> value = toReal(trimmed(text));
  return value && kind == 'f' ? asFloatOf(bits / 8, *value) : value;
}

Pixels describe(TIFF* tiff, std::size_t bits, char kind) {
  Pixels pixels;
  pixels.rows = field<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH);
  pixels.columns = field<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH);
  pixels.samples = field<std::uint16_t>(tiff, TIFFTAG_SAMPLESPERPIXEL);
  std::uint16_t meaning = PHOTOMETRIC_MINISBLACK;
  TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &meaning);
  if (meaning == PHOTOMETRIC_YCBCR &&
      field<std::uint16_t>(tiff, TIFFTAG_COMPRESSION) == COMPRESSION_JPEG) {
    TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    meaning = PHOTOMETRIC_RGB;
  }
  pixels.colour = meaning == PHOTOMETRIC_RGB;
  if (meaning > PHOTOMETRIC_MASK) refuseColours(meaning);
  if (pixels.samples < (pixels.colour ? 3 : 1)) refuseTiff();
  pixels.alpha = pixels.samples > (pixels.colour ? 3 : 1) && endsInAlpha(tiff);
  if (meaning == PHOTOMETRIC_PALETTE) readPalette(tiff, bits, pixels);
  pixels.look.orientation = validOrientation(field<std::uint16_t>(tiff, TIFFTAG_ORIENTATION));
  pixels.look.whiteIsZero = meaning == PHOTOMETRIC_MINISWHITE;
  if (kind == 'u' && bits <= 16) pixels.look.black = (1U << bits) - 1;
  return pixels;
}

// A strip is a tile as wide as the image.
class Tiles {
 public:
  Tiles(TIFF* tiff, TiffPage& page)
      : tiff_(tiff),
        page_(page),
        rows_(page.pixels.rows / page.slices),
        tiled_(TIFFIsTiled(tiff) != 0),
        depth_(tiled_ ? field<std::uint32_t>(tiff, TIFFTAG_TILEDEPTH) : 1),
        height_(tiled_ ? field<std::uint32_t>(tiff, TIFFTAG_TILELENGTH)
                       : std::min<std::int64_t>(rows_,
                                                field<std::uint32_t>(tiff, TIFFTAG_ROWSPERSTRIP))),
        width_(tiled_ ? field<std::uint32_t>(tiff, TIFFTAG_TILEWIDTH) : page.pixels.columns),
        together_(page.separate ? 1 : page.pixels.samples),
        reader_(page.kind, std::max<std::size_t>(page.bits / 8, 1)) {
    affordableSize({depth_, height_, width_, together_});
    line_.resize(static_cast<std::size_t>(width_ * together_));
    lineBytes_ = (std::ssize(line_) * static_cast<std::int64_t>(page.bits) + 7) / 8;
    bytes_.resize(static_cast<std::size_t>(lineBytes_ * height_ * depth_));
  }

  void readAll() {
    std::uint32_t index = 0;
    for (std::int64_t plane = 0; plane < page_.pixels.samples; plane += together_) {
      for (std::int64_t front = 0; front < page_.slices; front += depth_) {
        for (std::int64_t top = 0; top < rows_; top += height_) {
          for (std::int64_t left = 0; left < page_.pixels.columns; left += width_)
            readOne(index++, {plane, front, top, left});
        }
      }
    }
  }

 private:
  struct Corner {
    std::int64_t plane, front, top, left;
  };

  void readOne(std::uint32_t index, const Corner& corner) {
    Pixels& pixels = page_.pixels;
    const std::int64_t slices = std::min(depth_, page_.slices - corner.front);
    const std::int64_t rows = std::min(height_, rows_ - corner.top);
    const std::int64_t columns = std::min(width_, pixels.columns - corner.left);
    const bool stored = load(index, (slices - 1) * height_ + rows);
    for (std::int64_t line = 0; line < slices * rows; ++line) {
      if (stored) unpack(bytes_.data() + (line / rows * height_ + line % rows) * lineBytes_);
      const std::int64_t row = (corner.front + line / rows) * rows_ + corner.top + line % rows;
      double* out = pixels.values.data() + (row * pixels.columns + corner.left) * pixels.samples +
                    corner.plane;
      for (std::int64_t column = 0; column < columns; ++column)
        std::copy_n(line_.data() + column * together_, together_, out + column * pixels.samples);
    }
  }

  // GDAL leaves out a tile that has no data.
  bool load(std::uint32_t index, std::int64_t lines) {
    int failed = 0;
    if (TIFFGetStrileByteCountWithErr(tiff_, index, &failed) == 0 && failed == 0) {
      if (!page_.noData) {
        throw InputError(
            "some of its tiles or strips were never written, and it names no value for them; save "
            "it whole");
      }
      std::ranges::fill(line_, NAN);
      return false;
    }
    if (depth_ > 1) return loadDeep(index, lines);
    const auto decode = tiled_ ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    if (decode(tiff_, index, bytes_.data(), std::ssize(bytes_)) < lines * lineBytes_) refuseTiff();
    return true;
  }

  // Left to itself, libtiff decodes only the first slice of a tile.
  bool loadDeep(std::uint32_t index, std::int64_t lines) {
    const std::uint64_t size = TIFFGetStrileByteCount(tiff_, index);
    if (size > 2 * bytes_.size() + 1024) refuseTiff();
    std::vector<char> raw(size);
    if (TIFFReadRawTile(tiff_, index, raw.data(), std::ssize(raw)) != std::ssize(raw) ||
        TIFFReadFromUserBuffer(tiff_, index, raw.data(), std::ssize(raw), bytes_.data(),
                               lines * lineBytes_) == 0)
      refuseTiff();
    return true;
  }

  // Samples of other widths follow each other, the highest bit first.
  void unpack(const char* bytes) {
    const std::size_t bits = page_.bits;
    if (bits % 8 == 0) return reader_.read(bytes, line_);
    const std::uint64_t count = std::uint64_t{1} << bits;
    std::uint64_t waiting = 0;
    std::size_t waitingBits = 0;
    for (double& value : line_) {
      for (; waitingBits < bits; waitingBits += 8)
        waiting = waiting << 8U | static_cast<unsigned char>(*bytes++);
      waitingBits -= bits;
      const std::uint64_t level = waiting >> waitingBits & (count - 1);
      const bool negative = page_.kind == 'i' && level >= count / 2;
      value = static_cast<double>(level) - (negative ? static_cast<double>(count) : 0);
    }
  }

  TIFF* tiff_;
  TiffPage& page_;
  std::int64_t rows_;  // of a slice
  bool tiled_;
  std::int64_t depth_;
  std::int64_t height_;
  std::int64_t width_;
  std::int64_t together_;  // the samples of a pixel that lie side by side
  NumberReader reader_;
  std::int64_t lineBytes_ = 0;
  std::vector<char> bytes_;
  std::vector<double> line_;
};

void requireCodec(std::uint16_t compression) {
  if (TIFFIsCODECConfigured(compression) != 0) return;
  static const std::map<int, const char*> names{
      {33003, "JPEG 2000"}, {33005, "JPEG 2000"}, {34712, "JPEG 2000"},
      {34892, "JPEG"},      {34933, "PNG"},       {22610, "JPEG XR"},
      {34934, "JPEG XR"},   {50002, "JPEG XL"},   {52546, "JPEG XL"}};
  const TIFFCodec* codec = TIFFFindCODEC(compression);
  const char* name = names.contains(compression) ? names.at(compression) : "a method";
  throw InputError(fmt::format(
      "it is compressed with {} (number {}), which libtiff here cannot unpack; save it with LZW, "
      "deflate or none",
      codec != nullptr ? codec->name : name, compression));
}

}  // namespace

TiffPage::TiffPage(TIFF* tiff)
    : bits(field<std::uint16_t>(tiff, TIFFTAG_BITSPERSAMPLE)),
      packed(field<std::uint16_t>(tiff, TIFFTAG_COMPRESSION) != COMPRESSION_NONE),
      slices(field<std::uint32_t>(tiff, TIFFTAG_IMAGEDEPTH)),
      separate(field<std::uint16_t>(tiff, TIFFTAG_PLANARCONFIG) != PLANARCONFIG_CONTIG) {
  requireCodec(field<std::uint16_t>(tiff, TIFFTAG_COMPRESSION));
  const auto format = field<std::uint16_t>(tiff, TIFFTAG_SAMPLEFORMAT);
  if (format > SAMPLEFORMAT_VOID) refuseComplex();
  if (format == SAMPLEFORMAT_INT) kind = 'i';
  if (format == SAMPLEFORMAT_IEEEFP) kind = 'f';
  if (bits != 64 && (kind == 'f' ? bits != 16 && bits != 32 : bits < 1 || bits > 32)) {
    throw InputError(fmt::format("its samples are {} of {} bits; save it with 16, 32 or 64",
                                 kind == 'f' ? "floats" : "integers", bits));
  }
  if (slices > 1 && TIFFIsTiled(tiff) == 0) {
    throw InputError(
        "it holds a volume in the strips of one page; save it with tiles, or with a page for each "
        "slice");
  }
  slices = std::max<std::int64_t>(slices, 1);
  noData = noDataOf(tiff, kind, bits);
  pixels = describe(tiff, bits, kind);
}

void TiffPage::decode(TIFF* tiff, std::size_t fileSize) {
  pixels.rows = checkedSize({slices, pixels.rows});
  // Some of its codecs pack a blank image far tighter than deflate does.
  constexpr double tightestPacking = 35'000;
  const double bytes =
      static_cast<double>(checkedSize({pixels.rows, pixels.columns, pixels.samples})) *
      static_cast<double>(bits) / 8;
  if (packed && !noData && bytes > tightestPacking * static_cast<double>(fileSize)) {
    throw InputError(
        "it claims to unpack to over 35,000 times its size; if that is so, save it with deflate");
  }
  pixels.allocate(packed || noData ? 0 : 1000 * static_cast<double>(bits), fileSize);
  Tiles(tiff, *this).readAll();
  if (noData) std::ranges::replace(pixels.values, *noData, double{NAN});
}

std::unique_ptr<ArraySource> TiffPage::source() && {
  const std::int64_t planes = pixels.samples;
  const bool dropsPlane = pixels.alpha && separate;
  std::unique_ptr<ArraySource> source =
      sourceOf(std::move(pixels), fmt::format("{}-bit{} TIFF", bits, kind == 'f' ? " float" : ""));
  // tifffile, for one, stores any four slices so unless it is told otherwise.
  if (dropsPlane) {
    source->warning = fmt::format(
        "the last of its {} planes is called alpha, and is left out; if they are slices, save them "
        "as grey pages",
        planes);
  }
  if (slices == 1) return source;
  source->extents[0] /= slices;
  source->extents.insert(source->extents.begin(), slices);
  source->axes = source->extents.size() == 3 ? "zyx" : "zyxc";
  return source;
}

}  // namespace cosplit
