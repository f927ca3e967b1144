#pragma once

#include <optional>

#include "store/inventory.hpp"

namespace cosplit {

struct Tally {
  std::size_t converged = 0;
  std::size_t unconverged = 0;
  std::size_t pending = 0;

  void add(const Record& record);
};

Tally tallyOf(const Ledger& ledger);

/// What is left of a sweep that is spread as its header says.
struct Remainder {
  /// The array tasks that have pending points.
  std::vector<std::size_t> tasks;
  /// Until the slowest of them ends, if all run at once: predicted costs, at the pace of the
  /// points that are done. Nothing while none is.
  std::optional<double> seconds;
};

Remainder remainderOf(const Ledger& ledger);

/// "0-3,7,9-10", as sbatch --array takes it. The indices ascend.
std::string toRanges(std::span<const std::size_t> indices);

}  // namespace cosplit
