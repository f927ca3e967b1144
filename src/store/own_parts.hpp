#pragma once

#include <chrono>

#include "io/result/header.hpp"
#include "store/store.hpp"

namespace cosplit {

/// Keeps the parts of one group of ranks few, by copying several into one. In 18,000 saves a point
/// is copied 6 times or less with 12 of them, and 24 times with 4. Not collective.
class OwnParts {
 public:
  OwnParts(const Store& store, const Header& header, std::size_t group)
      : store_(store), header_(header), group_(group) {}

  /// For a finished file of that many points, whose points have been copied `level` times.
  [[nodiscard]] Path nameFor(const Path& written, std::size_t points, std::size_t level = 0) const;
  void add(const Path& part);

  /// It also takes those of earlier runs of the task. It waits for another time if that is too
  /// costly now, or if anything fails.
  void compact();

 private:
  using Clock = std::chrono::steady_clock;

  void adoptEarlier();
  [[nodiscard]] std::size_t levelOf(const Path& part) const;
  [[nodiscard]] bool canAfford(std::span<const Path> parts) const;
  void replaceFrom(std::size_t first);

  const Store& store_;
  const Header& header_;
  std::size_t group_;
  std::vector<Path> parts_;  // by falling level
  bool adopted_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::duration spent_{};
};

}  // namespace cosplit
