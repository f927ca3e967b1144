// Guesses the contacts of many slices at once, one in each vector lane.
#pragma once

#include <array>
#include <vector>

#include "kernels/taut/string.hpp"

namespace cosplit::kernels::taut {

/// Each slice is scanned as if the dual variable at its start were 0. A scan depends only on its
/// last contact, so from a guess that proves true on, all of that slice are true.
class LaneScan {
 public:
  static constexpr Index slices = 16;
  /// No power of two, so that the lanes do not meet in one set of the cache.
  static constexpr Index longestSlice = 2056;

  /// Marks what it finds in a tile after edge `begin`, and clears the other marks there. Returns
  /// the end of the tile, which is `begin` if too few samples are left. The work is bounded: on
  /// smooth data, where a scan is quadratic, it finds little.
  Index run(const String& string, Index begin, Mark* marks);

  /// The last contact that was found in the slice of `edge`, which is a marked edge of the tile.
  [[nodiscard]] Index lastContactFrom(Index edge, const Mark* marks) const;

 private:
  Index begin_ = 0;
  Index length_ = 0;  // of a slice
  std::vector<Mark> flags_;
};

}  // namespace cosplit::kernels::taut
