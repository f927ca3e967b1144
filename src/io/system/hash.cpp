#include "io/system/hash.hpp"

#include <fmt/core.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <array>
#include <bit>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

std::string hashOf(std::string_view bytes) {
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

void ValueHash::add(std::int64_t first, std::span<const double> values) {
  auto index = static_cast<std::uint64_t>(first);
  for (const double value : values) {
    const std::array entry{index++, std::bit_cast<std::uint64_t>(value)};
    sum += XXH3_64bits(entry.data(), sizeof entry);
  }
}

std::string ValueHash::text() const {
  return fmt::format("{:016x}", sum);
}

std::string hashOf(Vec vector) {
  ValueHash own;
  own.add(ownedRange(vector).begin, Reading(vector));
  return ValueHash{sumOver(commOf(vector), own.sum)}.text();
}

}  // namespace cosplit
