// Errors and checks of a file that several ranks read. Calls are collective.
#pragma once

#include <functional>

#include "io/formats/source.hpp"

namespace cosplit {

/// Runs `work` as `agree` does, and turns its errors into an InputError that names `path`.
void readingFile(MPI_Comm comm, const Path& path, const std::function<void()>& work);

/// Throws InputError if the ranks do not see the same file at `path`, as when it is still being
/// written, or each node has a copy of its own. `extents` are those that this rank has read in it.
void requireSameFile(MPI_Comm comm, const Path& path, const Extents& extents);

}  // namespace cosplit
