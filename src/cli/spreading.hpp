// The options that spread a sweep over ranks and tasks.
#pragma once

#include "cli/arguments.hpp"

namespace cosplit::cli {

inline constexpr std::int64_t maxTasks = 1'000'000;

inline Option ranksPerJobOption() {
  return {"ranks_per_job", "R", "ranks that solve a point together (1)"};
}

}  // namespace cosplit::cli
