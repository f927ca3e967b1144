#include "arrays/median.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr std::uint64_t signBit = std::uint64_t{1} << 63;

// Unsigned numbers in the order of the doubles.
std::uint64_t keyOf(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return (bits & signBit) != 0 ? ~bits : bits | signBit;
}

double valueOf(std::uint64_t key) {
  return std::bit_cast<double>((key & signBit) != 0 ? key & ~signBit : ~key);
}

}  // namespace

// It settles the key one byte at a time, by counting.
std::optional<double> medianOver(MPI_Comm comm, std::span<const double> values) {
  const std::int64_t count = sumOver(comm, std::int64_t{std::ssize(values)});
  if (count == 0) return std::nullopt;
  std::vector<std::uint64_t> keys(values.size());
  std::ranges::transform(values, keys.begin(), keyOf);
  if (sizeOf(comm) == 1) {
    const auto middle = keys.begin() + (count - 1) / 2;
    std::ranges::nth_element(keys, middle);
    return valueOf(*middle);
  }
  double before = std::floor(static_cast<double>(count - 1) / 2);
  std::uint64_t median = 0;
  for (int shift = 56; shift >= 0; shift -= 8) {
    std::array<double, 256> counts{};
    for (const std::uint64_t key : keys) ++counts.at(key >> shift & 255U);
    sumInPlace(comm, counts);
    std::uint64_t byte = 0;
    for (; counts.at(byte) <= before; ++byte) before -= counts.at(byte);
    median |= byte << shift;
    std::erase_if(keys, [&](std::uint64_t key) { return (key >> shift & 255U) != byte; });
  }
  return valueOf(median);
}

std::optional<double> medianOf(Vec layout, const std::function<double(std::size_t)>& valueAt,
                               std::int64_t channel, std::int64_t channels) {
  constexpr std::int64_t sampleSize = 1 << 16;
  constexpr std::int64_t fewest = 1 << 8;
  const Range owned = ownedRange(layout);
  std::vector<double> values;
  const auto keep = [&](std::int64_t place) {
    if (place < owned.begin || place >= owned.end) return;
    const double value = valueAt(static_cast<std::size_t>(place - owned.begin));
    if (!std::isnan(value)) values.push_back(value);
  };
  // One pixel of every `stride`, at a place that no period of the data keeps in step with.
  const auto collect = [&](std::int64_t stride) {
    values.clear();
    values.reserve(static_cast<std::size_t>(owned.size() / channels / stride + 2));
    for (std::int64_t cell = owned.begin / channels / stride; cell * stride * channels < owned.end;
         ++cell) {
      const double turns = static_cast<double>(cell) * std::numbers::phi;
      const double within =
          stride > 1 ? (turns - std::floor(turns)) * static_cast<double>(stride) : 0;
      keep((cell * stride + static_cast<std::int64_t>(within)) * channels + channel);
    }
  };
  const std::int64_t stride = std::max<std::int64_t>(1, sizeOf(layout) / channels / sampleSize);
  collect(stride);
  if (stride > 1 && sumOver(commOf(layout), std::int64_t{std::ssize(values)}) < fewest) collect(1);
  return medianOver(commOf(layout), values);
}

}  // namespace cosplit
