#pragma once

#include <tiffio.h>

#include <memory>

#include "io/system/file.hpp"

namespace cosplit {

using TiffFile = std::unique_ptr<TIFF, decltype(&TIFFClose)>;

/// Null on failure. libtiff prints nothing: its calls report failure by their results.
TiffFile openTiff(const Path& path, const char* mode);

/// Throws InputError, with what libtiff last complained of.
[[noreturn]] void refuseTiff();

/// The items of a tag that libtiff may or may not know, and their number.
std::pair<const void*, std::uint32_t> privateTag(TIFF* tiff, std::uint32_t tag);

}  // namespace cosplit
