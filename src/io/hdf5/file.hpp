#pragma once

#include <functional>

#include "io/hdf5/id.hpp"
#include "io/system/file.hpp"

namespace cosplit::h5 {

/// Opens a file to read, on this rank alone.
Id openFile(const Path& path);

/// Creates a file on this rank alone, lets `fill` write it, and closes it.
/// A failure is a SystemError that names `shownAs`.
void writeFile(const Path& path, const Path& shownAs, const std::function<void(hid_t)>& fill);

/// The same for one that exists, and that nothing else reads.
void updateFile(const Path& path, const Path& shownAs, const std::function<void(hid_t)>& fill);

bool hasLink(hid_t group, const std::string& name);

}  // namespace cosplit::h5
