#pragma once

#include <span>

#include "slurm/queue.hpp"

namespace cosplit {

struct QueueOverview {
  /// `pending` are the tasks that have points left.
  QueueOverview(const Queue& queue, std::span<const std::size_t> pending);

  /// Lines for `status`: which tasks wait and why, which run or have ended early, with their
  /// logs; and the merge.
  std::string text;
  bool coversPending = true;
  bool merges = false;
};

}  // namespace cosplit
