#include <fmt/format.h>

#include <algorithm>
#include <csetjmp>
#include <cstdio>

// It needs <cstdio> first.
#include <jpeglib.h>

#include "cosplit/error.hpp"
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
    // It would only warn about a file that is cut short, and make up the rest.
    errors_.emit_message = [](j_common_ptr common, int level) {
      if (level < 0) fail(common);
    };
    run([&] { jpeg_create_decompress(&state); });
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { jpeg_destroy_decompress(&state); }

  template <class Call>
  void run(Call call) {
    if (setjmp(exit_) != 0)
      throw InputError(fmt::format("it is a damaged JPEG file ({})", cause_.data()));
    call();
  }

  jpeg_decompress_struct state{};

 private:
  static void fail(j_common_ptr common) {
    auto& self = *static_cast<Decoder*>(common->client_data);
    common->err->format_message(common, self.cause_.data());
    std::longjmp(self.exit_, 1);
  }

  jpeg_error_mgr errors_{};
  std::jmp_buf exit_{};
  std::array<char, JMSG_LENGTH_MAX> cause_{};
};

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  const MappedFile file(location.path);
  Decoder decoder;
  jpeg_decompress_struct& jpeg = decoder.state;
  decoder.run([&] {
    jpeg_mem_src(&jpeg, reinterpret_cast<const unsigned char*>(file.bytes().data()),
                 file.bytes().size());
    jpeg_read_header(&jpeg, TRUE);
  });
  if (jpeg.num_components != 1 && jpeg.num_components != 3)
    throw InputError("it is a CMYK image; save it as RGB or grey");
  Pixels pixels{
      jpeg.image_height, jpeg.image_width, jpeg.num_components, jpeg.num_components == 3, {}, {}};
  pixels.allocate(2, file.bytes().size());
  std::vector<JSAMPLE> line(static_cast<std::size_t>(pixels.columns * pixels.samples));
  decoder.run([&] {
    jpeg_start_decompress(&jpeg);
    for (double* next = pixels.values.data(); jpeg.output_scanline < jpeg.output_height;) {
      JSAMPROW row = line.data();
      jpeg_read_scanlines(&jpeg, &row, 1);
      next = std::ranges::copy(line, next).out;
    }
    jpeg_finish_decompress(&jpeg);
  });
  return sourceOf(std::move(pixels), "JPEG");
}

}  // namespace

constinit const Format jpeg{
    .matches = [](std::string_view bytes) { return bytes.starts_with("\xFF\xD8\xFF"); },
    .open = open};

}  // namespace cosplit::formats
