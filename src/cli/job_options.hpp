// The options that solve, sweep and submit share.
#pragma once

#include "cli/command.hpp"
#include "store/store.hpp"

namespace cosplit::cli {

/// The options that describe a job, then `own`.
std::vector<OptionGroup> jobOptionsAnd(std::vector<OptionGroup> own);

/// Throws InputError if the name of an HDF5 file promises another format.
void requireHdf5Name(const Path& path);

/// The place of -output. Throws InputError if it cannot be written, or is one of the inputs.
/// Collective on all ranks.
Store storeOf(const Arguments& arguments);

}  // namespace cosplit::cli
