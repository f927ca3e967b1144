#include <fmt/format.h>

#include <algorithm>
#include <csetjmp>
#include <cstdio>

// libjpeg's headers need <cstdio> first.
#include <jerror.h>
#include <jpeglib.h>

#include "cosplit/error.hpp"
#include "io/formats/exif.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/pixels.hpp"

namespace cosplit::formats {
namespace {

// libjpeg leaves by longjmp, so each call into it stands in a function that owns nothing.
class Decoder {
 public:
  Decoder() {
    state.err = jpeg_std_error(&errors_);
    state.client_data = this;
    errors_.error_exit = fail;
    errors_.emit_message = [](j_common_ptr common, int level) {
      if (level < 0 && !static_cast<Decoder*>(common->client_data)->tolerates()) fail(common);
    };
    run([&] { jpeg_create_decompress(&state); });
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { jpeg_destroy_decompress(&state); }

  template <class Call>
  void run(Call call) {
    if (setjmp(exit_) != 0) refuse();
    call();
  }

  jpeg_decompress_struct state{};
  /// Whether it has one scan of Huffman codes, in which a lack of data gets its own warning.
  bool isPlain = false;
  /// Between the coded pixels and a marker, and not padding.
  bool hasStrayBytes = false;

 private:
  // libjpeg warns of harmless oddities, but also only warns where it makes up pixels.
  bool tolerates() {
    const int code = errors_.msg_code;
    if (code == JWRN_EXTRANEOUS_DATA && state.input_scan_number > 0) {
      const auto count = static_cast<std::size_t>(errors_.msg_parm.i[0]);
      const JOCTET* marker = state.src->next_input_byte;
      hasStrayBytes =
          hasStrayBytes || std::any_of(marker - std::min<std::size_t>(count, 16), marker,
                                       [](JOCTET byte) { return byte != 0 && byte != 0xFF; });
    }
    return code == JWRN_EXTRANEOUS_DATA || code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM ||
           code == JWRN_NOT_SEQUENTIAL || (code == JWRN_JPEG_EOF && isPlain);
  }

  [[noreturn]] void refuse() const {
    constexpr std::array unsupported{
        JERR_BAD_PRECISION,      JERR_SOF_UNSUPPORTED, JERR_NOT_COMPILED, JERR_FRACT_SAMPLE_NOTIMPL,
        JERR_CONVERSION_NOTIMPL, JERR_IMAGE_TOO_BIG,   JERR_EMPTY_IMAGE};
    if (std::ranges::count(unsupported, errors_.msg_code) == 0)
      throw InputError(fmt::format("it is a damaged JPEG file ({})", cause_.data()));
    throw InputError(fmt::format(
        "it is a kind of JPEG, such as lossless or of 12 bits, that libjpeg cannot read ({}); save "
        "it as PNG or TIFF",
        cause_.data()));
  }

  static void fail(j_common_ptr common) {
    auto& self = *static_cast<Decoder*>(common->client_data);
    common->err->format_message(common, self.cause_.data());
    std::longjmp(self.exit_, 1);
  }

  jpeg_error_mgr errors_{};
  std::jmp_buf exit_{};
  std::array<char, JMSG_LENGTH_MAX> cause_{};
};

int orientationOf(const jpeg_decompress_struct& jpeg) {
  for (auto* marker = jpeg.marker_list; marker != nullptr; marker = marker->next) {
    const std::string_view bytes(reinterpret_cast<const char*>(marker->data), marker->data_length);
    if (bytes.starts_with(exifSignature)) return orientationInExif(bytes);
  }
  return 1;
}

// A CMYK JPEG stores its inks inverted, after Adobe's convention.
double* putAsRgb(std::span<const JSAMPLE> inks, double* out) {
  for (; !inks.empty(); inks = inks.subspan(4)) {
    for (const JSAMPLE ink : inks.first(3)) *out++ = std::round(ink * inks[3] / 255.0);
  }
  return out;
}

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  const MappedFile file(location.path);
  Decoder decoder;
  jpeg_decompress_struct& jpeg = decoder.state;
  decoder.run([&] {
    jpeg_mem_src(&jpeg, reinterpret_cast<const unsigned char*>(file.bytes().data()),
                 file.bytes().size());
    jpeg_save_markers(&jpeg, JPEG_APP0 + 1, 0xFFFF);
    jpeg_read_header(&jpeg, TRUE);
    decoder.isPlain = jpeg_has_multiple_scans(&jpeg) == FALSE && jpeg.arith_code == FALSE;
  });
  const bool inks = jpeg.out_color_space == JCS_CMYK;
  Pixels pixels{jpeg.image_height, jpeg.image_width, inks ? 3 : jpeg.num_components};
  pixels.colour = pixels.samples == 3;
  pixels.look.orientation = orientationOf(jpeg);
  pixels.allocate(2, file.bytes().size());
  std::vector<JSAMPLE> line(static_cast<std::size_t>(pixels.columns * jpeg.num_components));
  decoder.run([&] {
    jpeg_start_decompress(&jpeg);
    for (double* next = pixels.values.data(); jpeg.output_scanline < jpeg.output_height;) {
      JSAMPROW row = line.data();
      jpeg_read_scanlines(&jpeg, &row, 1);
      next = inks ? putAsRgb(line, next) : std::ranges::copy(line, next).out;
    }
    jpeg_finish_decompress(&jpeg);
  });
  auto source = sourceOf(std::move(pixels), inks ? "CMYK JPEG, turned into RGB" : "JPEG");
  if (decoder.hasStrayBytes)
    source->warning = "it has stray bytes among its coded pixels, so see that it looks right";
  return source;
}

}  // namespace

constinit const Format jpeg{
    .matches = [](std::string_view bytes) { return bytes.starts_with("\xFF\xD8\xFF"); },
    .open = open};

}  // namespace cosplit::formats
