#pragma once

#include "cli/command.hpp"
#include "store/store.hpp"

namespace cosplit::cli {

/// What cosplit export does with those options. On one rank.
Exit exportFrom(const Store& store, const Arguments& arguments);

}  // namespace cosplit::cli
