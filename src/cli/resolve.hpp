// From words to the options in effect: the command line over job files over PETSc's own sources.
#pragma once

#include "cli/command.hpp"
#include "io/system/file.hpp"

namespace cosplit::cli {

/// Reads the job files, and throws InputError at an unknown option or a stray word.
/// It needs neither MPI nor PETSc.
Arguments resolveArguments(const Command& command, const Words& words);

/// Adopts the command's options from PETSC_OPTIONS and .petscrc.
void adoptFromPetsc(const Command& command, Arguments& arguments);

/// The value, with its path anchored at `folder`.
std::string anchored(const Option& option, const std::string& value, const Path& folder);

}  // namespace cosplit::cli
