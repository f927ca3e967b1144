#pragma once

#include <span>

#include "cli/command.hpp"
#include "store/inventory.hpp"

namespace cosplit::cli {

/// Prints a table of `points`, or one of totals by solver if they are many, and returns the exit
/// status that they deserve.
Exit summarise(const Ledger& ledger, std::span<const std::size_t> points);

/// For the whole grid.
Exit summarise(const Ledger& ledger);

}  // namespace cosplit::cli
