// Hashes that end up in stored files, and so may never change.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cosplit/handle.hpp"
#include "io/system/file.hpp"

namespace cosplit {

/// XXH3, as 16 hexadecimal digits.
std::string hashOf(std::string_view bytes);

/// The same of the bytes of some numbers.
template <class Number>
std::string hashOfNumbers(const std::vector<Number>& numbers) {
  return hashOf({reinterpret_cast<const char*>(numbers.data()), std::span(numbers).size_bytes()});
}

/// The same of a file's bytes. It reads them, since a fault in a mapped file would be a signal.
std::string hashOfFile(const Descriptor& file);

/// The hash of a vector, built from its stretches in any order.
class ValueHash {
 public:
  void add(std::int64_t first, std::span<const double> values);
  [[nodiscard]] std::string text() const;

  std::uint64_t sum = 0;
};

/// Of the values and their places, the same for any layout. Collective.
std::string hashOf(Vec vector);

}  // namespace cosplit
