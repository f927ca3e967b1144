// Between the words of solve, sweep and submit, and a JobSpec.
#pragma once

#include "cli/command.hpp"

namespace cosplit::cli {

inline constexpr std::int64_t maxTasks = 1'000'000;

inline Option ranksPerJobOption() {
  return {"ranks_per_job", "R", "ranks that solve a point together (1)"};
}

/// For the help: the most common options of a job, then `own`, then the rest of them.
std::vector<OptionGroup> jobOptionsAnd(std::vector<OptionGroup> own);

/// Collective on all ranks, each of which has read the options for itself.
JobSpec specOf(const Arguments& arguments);

}  // namespace cosplit::cli
