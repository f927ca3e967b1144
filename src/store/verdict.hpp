// What the points of a job have come to, in words.
#pragma once

#include "store/inventory.hpp"

namespace cosplit {

/// What a reason means, and any remedy.
std::string_view explain(Reason reason);

/// Of `count` points whose worst bounds those are.
std::string describeProof(Bounds worst, std::size_t count);

/// What may make the best point of each item a bad one, a sentence each.
std::vector<std::string> doubtsAboutBest(const Ledger& ledger);

}  // namespace cosplit
