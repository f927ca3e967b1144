#include "io/system/hash.hpp"

#include <fmt/format.h>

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

std::string hashOfFile(const Descriptor& file) {
  const std::uint64_t size = file.size();
  std::vector<std::byte> piece(std::min<std::uint64_t>(size, 1 << 20));
  XXH3_state_t state{};
  XXH3_64bits_reset(&state);
  for (std::uint64_t done = 0; done < size; done += piece.size()) {
    piece.resize(std::min<std::uint64_t>(piece.size(), size - done));
    file.readAt(done, piece);
    XXH3_64bits_update(&state, piece.data(), piece.size());
  }
  return fmt::format("{:016x}", XXH3_64bits_digest(&state));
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
