#pragma once

#include <string_view>

namespace cosplit {

inline constexpr std::string_view exifSignature{"Exif\0\0", 6};

/// As in Look, from Exif data with or without its signature.
int orientationInExif(std::string_view bytes);

}  // namespace cosplit
