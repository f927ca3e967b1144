#pragma once

#include <string>
#include <string_view>

namespace cosplit {

/// Text as UTF-8 without a byte-order mark, from UTF-8, UTF-16, UTF-32 or a legacy code page.
/// The result lies in `bytes` or in `storage`. Throws InputError if the bytes are not text.
std::string_view decodeText(std::string_view bytes, std::string& storage);

/// Removes the first line and returns it. CR LF leaves an empty one.
std::string_view takeLine(std::string_view& text);

/// Looks only at the first few thousand bytes.
bool hasControlCharacters(std::string_view bytes);

/// Of UTF-8 text. A stray byte stands for itself.
std::u32string codePointsOf(std::string_view text);

/// The text if it is UTF-8, and otherwise read as Latin-1: a path may hold any bytes.
std::string asUtf8(std::string_view bytes);

}  // namespace cosplit
