// Which points of a sweep the options of export mean.
#pragma once

#include "cli/arguments.hpp"
#include "store/inventory.hpp"

namespace cosplit::cli {

class Selection {
 public:
  /// Throws InputError if the grid lacks a value that is asked for.
  Selection(const Ledger& ledger, const Arguments& arguments);

  /// All items, or the one of -item.
  [[nodiscard]] const std::vector<std::size_t>& items() const { return items_; }

  /// The points of these items that match the options.
  [[nodiscard]] std::vector<std::size_t> points() const;

  /// A point for each item; none where -best finds none. Throws InputError if several fit, unless
  /// they differ in the solver alone and `anySolver` will do.
  [[nodiscard]] std::vector<std::optional<std::size_t>> oneForEachItem(bool anySolver) const;

 private:
  void keepBest();

  const Ledger& ledger_;
  std::vector<std::size_t> items_;
  std::vector<std::vector<std::size_t>> points_;
};

}  // namespace cosplit::cli
