// The files that no other output may replace: results, and what they were computed from.
#pragma once

#include "io/result/header.hpp"
#include "store/store.hpp"

namespace cosplit {

/// The note `input_files`: a line for each file as seen from the root, and one from the result.
std::string noteOfFiles(const Store& store, const std::vector<std::pair<std::string, Path>>& files);

/// Throws InputError if `output` is a file of any sweep, and SystemError if it cannot tell.
void refuseResultAt(const Path& output);

/// Throws InputError if it is one that this sweep has read.
void refuseInputAt(const Path& output, const Store& store, const Header& header);

}  // namespace cosplit
