#pragma once

#include "store/inventory.hpp"

namespace cosplit {

/// Brings the result file up to date with the parts, a piece at a time, and then removes them.
/// Safe beside running jobs and other merges. Not collective. May throw Interrupted, and the next
/// merge of the same parts then goes on from there.
Ledger merge(const Store& store);

/// Writes the result of a grid of one point straight from the ranks' memory. Returns false, with
/// nothing changed, if the store holds more than this job. Collective.
bool publishSingle(const Store& store, const Header& header, const SolvedPoint& point,
                   const Inputs& inputs);

}  // namespace cosplit
