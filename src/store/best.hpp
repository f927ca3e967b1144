#pragma once

#include <optional>

#include "store/inventory.hpp"

namespace cosplit {

struct Best {
  std::size_t point = 0;
  /// "psnr" or "sure", and its value there.
  std::string score;
  double value = 0;
  /// "the smallest mu" and the like: the ends of axes of several values on which it lies.
  std::vector<std::string> edges;
};

/// Of `points`, the converged one with the highest PSNR, or without a truth the lowest SURE.
std::optional<Best> bestOf(const Ledger& ledger, std::span<const std::size_t> points);

}  // namespace cosplit
