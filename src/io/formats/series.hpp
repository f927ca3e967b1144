// Numbered files as one array: slice_*.png, or slice_%04d.png.
#pragma once

#include "io/formats/source.hpp"

namespace cosplit {

/// Whether no file has that very name, and it has a place for a number.
bool isSeries(const Path& path);

/// In the order of their numbers. Throws InputError if there is none, or one is missing.
std::vector<Path> filesOfSeries(const Path& pattern);

std::unique_ptr<ArraySource> openSeries(const ArrayLocation& location);

}  // namespace cosplit
