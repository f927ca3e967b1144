// Arrays of any size on their way out, a piece at a time. A file appears whole or not at all.
#pragma once

#include "io/arrangement.hpp"

namespace cosplit {

struct Outgoing {
  /// How it is to lie in the file, as far as the format allows.
  Arrangement arrangement;
  /// Reads from `first` on, in cosplit's own order.
  std::function<void(std::int64_t first, std::span<double> values)> read;
  /// "solution" or "input"; and those of its items, if they have any.
  std::string name;
  std::vector<std::string> itemNames{};
  Look look{};

  /// Its values with the axes of `arrangement` in that order.
  [[nodiscard]] std::unique_ptr<ArraySource> inOrder(const AxisOrder& order) const;
  [[nodiscard]] std::unique_ptr<ArraySource> asArranged() const {
    return inOrder(arrangement.orderFor(""));
  }
};

/// How many values the writers hold at a time.
inline constexpr std::int64_t valuesOfPiece = 1 << 22;

void writeNpy(const Path& path, const Outgoing& array);
void writeHdf5(const Path& path, const Outgoing& array);
/// In doubles, and in gzip if the name ends in .gz.
void writeNifti(const Path& path, const Outgoing& array);
/// In 32-bit floats, a page for each plane. Past `longestClassic` bytes the file is a BigTIFF, or
/// has one directory for all pages.
void writeTiff(const Path& path, const Outgoing& array,
               std::int64_t longestClassic = 4'000'000'000);

}  // namespace cosplit
