#include "io/formats/tiff_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <cstring>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

std::array<char, 200>& lastComplaint() {
  static std::array<char, 200> text{};
  return text;
}

}  // namespace

TiffFile openTiff(const Path& path, const char* mode) {
  lastComplaint() = {};
  TIFFSetErrorHandler([](const char* /*module*/, const char* format, va_list values) {
    std::vsnprintf(lastComplaint().data(), lastComplaint().size(), format, values);
  });
  TIFFSetWarningHandler(nullptr);
  return {TIFFOpen(path.c_str(), mode), TIFFClose};
}

void refuseTiff() {
  std::string cause = lastComplaint().data();
  std::erase_if(cause, [](char c) { return static_cast<unsigned char>(c) < ' '; });
  for (const char* words : {"not supported", "not implemented", "not configured", "unsupported",
                            "cannot handle", "improper jpeg data precision"}) {
    if (lowered(cause).find(words) == std::string::npos) continue;
    throw InputError(fmt::format(
        "it uses what libtiff here cannot read ({}); save it without compression", cause));
  }
  throw InputError(fmt::format("it is a TIFF file that is damaged or cut short{}",
                               cause.empty() ? "" : " (" + cause + ")"));
}

std::pair<const void*, std::uint32_t> privateTag(TIFF* tiff, std::uint32_t tag) {
  const TIFFField* field = TIFFFindField(tiff, tag, TIFF_ANY);
  const char* items = nullptr;
  std::uint32_t count = 0;
  if (field == nullptr) return {};
  if (TIFFFieldPassCount(field) == 0) {
    if (TIFFFieldDataType(field) == TIFF_ASCII && TIFFGetField(tiff, tag, &items) != 0)
      count = static_cast<std::uint32_t>(std::strlen(items));
  } else if (TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
    TIFFGetField(tiff, tag, &count, &items);
  } else {
    std::uint16_t few = 0;
    TIFFGetField(tiff, tag, &few, &items);
    count = few;
  }
  return {items, items != nullptr ? count : 0};
}

}  // namespace cosplit
