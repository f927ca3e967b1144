#pragma once

#include <optional>

#include "store/inventory.hpp"

namespace cosplit {

/// An end of an axis.
struct Edge {
  bool ofChi = true;
  bool largest = true;
};

/// "the smallest mu" and the like.
std::string toString(Edge edge);

struct Best {
  std::size_t point = 0;
  /// "psnr", "sure" or "whiteness", and its value there.
  std::string score;
  double value = 0;
  /// The ends on which it lies, and towards which the score still improves. 0 is none.
  std::vector<Edge> edges;
  /// Whether SURE lies farther below 0 than chance explains, or whiteness varies by no more.
  bool misleading = false;
};

/// Of `points`, the converged one with the highest PSNR, or without a truth the lowest SURE or
/// whiteness.
std::optional<Best> bestOf(const Ledger& ledger, std::span<const std::size_t> points);

}  // namespace cosplit
