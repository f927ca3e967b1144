#pragma once

#include "cosplit/split.hpp"
#include "text/option.hpp"

namespace cosplit {

/// The options -split_*, but for the type. Both a Split and a job take them.
const std::vector<Option<SplitSettings>>& splitOptions();

}  // namespace cosplit
