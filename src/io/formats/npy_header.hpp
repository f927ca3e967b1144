#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cosplit/error.hpp"

namespace cosplit {

inline constexpr std::string_view npySignature = "\x93NUMPY";

/// The array is sound, but of text or dates.
struct NotNumbers : InputError {
  using InputError::InputError;
};

struct NpyHeader {
  std::string type;  ///< as written: "<f8"
  char kind = 'f';   ///< b, i, u or f
  std::size_t valueSize = 0;
  bool bigEndian = false;
  bool columnMajor = false;
  std::vector<std::int64_t> extents;
  std::size_t dataOffset = 0;
};

/// From the first bytes of a file. Throws InputError unless that is an array of real numbers, all
/// of it present.
NpyHeader parseNpyHeader(std::string_view bytes, std::size_t fileSize);

}  // namespace cosplit
