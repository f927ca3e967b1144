#include <fmt/format.h>
#include <png.h>

#include <cstring>

#include "cosplit/error.hpp"
#include "io/formats/exif.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/pixels.hpp"

namespace cosplit::formats {
namespace {

// libpng leaves by longjmp, so each call into it stands in a function that owns nothing.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes)
      : rest_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail,
                                    [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {}
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

  template <class Call>
  void run(Call call) {
    if (setjmp(png_jmpbuf(png_)) != 0)
      throw InputError(fmt::format("it is a damaged PNG file ({})", cause_));
    call(png_, info_);
  }

  static void supply(png_structp png, png_bytep out, std::size_t count) {
    auto& self = *static_cast<Decoder*>(png_get_error_ptr(png));
    if (count > self.rest_.size()) png_error(png, "cut short");
    std::memcpy(out, self.rest_.data(), count);
    self.rest_.remove_prefix(count);
  }

 private:
  static void fail(png_structp png, png_const_charp message) {
    static_cast<Decoder*>(png_get_error_ptr(png))->cause_ = message;
    png_longjmp(png, 1);
  }

  std::string_view rest_;
  std::string cause_;
  png_structp png_;
  png_infop info_;
};

// Each name ends in a zero.
constexpr std::string_view keptChunks{"acTL\0eXIf\0", 10};

void readChunks(Decoder& decoder, Look& look) {
  png_unknown_chunkp chunks = nullptr;
  int count = 0;
  decoder.run(
      [&](png_structp png, png_infop info) { count = png_get_unknown_chunks(png, info, &chunks); });
  for (const png_unknown_chunk& chunk : std::span(chunks, static_cast<std::size_t>(count))) {
    if (chunk.name[0] == 'e')
      look.orientation = orientationInExif({reinterpret_cast<const char*>(chunk.data), chunk.size});
    if (chunk.name[0] == 'a' && chunk.size >= 4 && png_get_uint_32(chunk.data) > 1) {
      throw InputError(
          fmt::format("it is an animated PNG of {} frames; save them as a TIFF stack or as "
                      "numbered files",
                      png_get_uint_32(chunk.data)));
    }
  }
}

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  const MappedFile file(location.path);
  Decoder decoder(file.bytes());
  Pixels pixels;
  int bits = 0;
  png_colorp palette = nullptr;
  int colours = 0;
  decoder.run([&](png_structp png, png_infop info) {
    png_set_read_fn(png, nullptr, Decoder::supply);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS,
                                reinterpret_cast<png_const_bytep>(keptChunks.data()), 2);
    png_read_info(png, info);
    pixels.rows = png_get_image_height(png, info);
    pixels.columns = png_get_image_width(png, info);
    pixels.samples = png_get_channels(png, info);
    bits = png_get_bit_depth(png, info);
    if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE)
      png_get_PLTE(png, info, &palette, &colours);
  });
  readChunks(decoder, pixels.look);
  pixels.colour = pixels.samples >= 3;
  pixels.alpha = pixels.samples % 2 == 0;
  pixels.allocate(bits, file.bytes().size());
  for (const png_color& entry : std::span(palette, static_cast<std::size_t>(colours))) {
    pixels.palette.push_back({1.0 * entry.red, 1.0 * entry.green, 1.0 * entry.blue});
  }

  const std::size_t sampleSize = bits == 16 ? 2 : 1;
  std::vector<png_byte> bytes(pixels.values.size() * sampleSize);
  std::vector<png_bytep> rows(static_cast<std::size_t>(pixels.rows));
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row] = &bytes[bytes.size() / rows.size() * row];
  decoder.run([&](png_structp png, png_infop info) {
    png_set_packing(png);
    png_set_interlace_handling(png);
    png_read_update_info(png, info);
    png_read_image(png, rows.data());
    png_read_end(png, info);
  });
  readChunks(decoder, pixels.look);
  for (std::size_t i = 0; i < pixels.values.size(); ++i) {
    pixels.values[i] = bits == 16 ? 256 * bytes[2 * i] + bytes[2 * i + 1] : bytes[i];
  }
  return sourceOf(std::move(pixels), fmt::format("{}-bit PNG", bits));
}

}  // namespace

constinit const Format png{
    .matches = [](std::string_view bytes) { return bytes.starts_with("\x89PNG"); }, .open = open};

}  // namespace cosplit::formats
