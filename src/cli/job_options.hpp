// Between the words of solve, sweep and submit, and a JobSpec.
#pragma once

#include "cli/command.hpp"

namespace cosplit::cli {

/// The options that describe a job, then `own`.
std::vector<OptionGroup> jobOptionsAnd(std::vector<OptionGroup> own);

/// Collective on all ranks, each of which has read the options for itself.
JobSpec specOf(const Arguments& arguments);

}  // namespace cosplit::cli
