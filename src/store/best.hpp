#pragma once

#include <optional>

#include "store/inventory.hpp"

namespace cosplit {

/// A point's score, such that lower is better; NaN for a point that does not count.
double lossOf(const Record& record, const Contents& contents);

/// An end of an axis.
struct Edge {
  bool ofChi = true;
  bool largest = true;

  auto operator<=>(const Edge&) const = default;
};

/// "the smallest mu" and the like.
std::string toString(Edge edge);

struct Best {
  std::size_t point = 0;
  Score score = Score::none;
  double value = 0;
  /// The ends of the grid or the trials on which it lies, and towards which the score still
  /// improves. 0 is none.
  std::vector<Edge> edges;
  /// Whether SURE lies farther below 0 than chance explains, or whiteness varies by no more.
  bool misleading = false;
};

/// Of `points`, all of one item, the converged one with the best score.
std::optional<Best> bestOf(const Ledger& ledger, std::span<const std::size_t> points);

struct BestOfItems {
  std::vector<std::optional<Best>> each;
  /// The items that have none, those whose score misleads, and of the others those on each edge.
  std::vector<std::size_t> without;
  std::vector<std::size_t> misled;
  std::map<Edge, std::vector<std::size_t>> onEdge;
};
BestOfItems bestOfItems(const Ledger& ledger);

}  // namespace cosplit
