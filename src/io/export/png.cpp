#include <png.h>

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "io/export/sheet.hpp"
#include "io/system/staged.hpp"

namespace cosplit {
namespace {

// libpng's simplified interface would mark 16-bit data as linear light, which viewers then
// brighten.
bool encodePng(const Shape& shape, int bits, png_bytepp rows, std::string& out) {
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  if (setjmp(png_jmpbuf(png)) != 0) {
    png_destroy_write_struct(&png, &info);
    return false;
  }
  const auto append = [](png_structp self, png_bytep bytes, std::size_t count) {
    static_cast<std::string*>(png_get_io_ptr(self))
        ->append(reinterpret_cast<const char*>(bytes), count);
  };
  png_set_write_fn(png, &out, append, [](png_structp) {});
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  png_set_IHDR(png, info, static_cast<png_uint_32>(shape.columns),
               static_cast<png_uint_32>(shape.rows), bits,
               shape.channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_rows(png, info, rows);
  png_write_png(png, info, PNG_TRANSFORM_IDENTITY, nullptr);
  png_destroy_write_struct(&png, &info);
  return true;
}

}  // namespace

std::size_t writePng(const Path& path, const Picture& picture, int bits) {
  const double top = bits == 8 ? 255 : 65535;
  std::size_t clipped = 0;
  std::vector<png_byte> bytes;
  for (const double value : picture.values) {
    const double rounded = std::round(value);
    const auto level = static_cast<unsigned>(rounded >= 0 ? std::min(rounded, top) : 0);
    clipped += level == rounded ? 0 : 1;
    if (bits == 16) bytes.push_back(static_cast<png_byte>(level / 256));
    bytes.push_back(static_cast<png_byte>(level % 256));
  }
  std::vector<png_bytep> rows(static_cast<std::size_t>(picture.shape.rows));
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row] = &bytes[bytes.size() / rows.size() * row];
  std::string encoded;
  if (!encodePng(picture.shape, bits, rows.data(), encoded))
    throw SystemError("cannot encode " + path.string());
  writeWholeFile(path, encoded);
  return clipped;
}

}  // namespace cosplit
