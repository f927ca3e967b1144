#pragma once

#include "problems/models/two_terms.hpp"

namespace cosplit {

/// For total variation on a signal: the direct solver, the odd/even splitting and their fused
/// engine. It must not outlive `terms`.
std::shared_ptr<FastPath> createSignalPath(const TwoTerms& terms);

}  // namespace cosplit
