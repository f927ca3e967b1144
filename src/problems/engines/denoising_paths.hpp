#pragma once

#include "problems/models/two_terms.hpp"

namespace cosplit {

/// For total variation. A signal gets the direct solver, the odd/even splitting and their fused
/// engine; an image or a volume its fused engine. It must not outlive `terms`.
std::shared_ptr<FastPath> createDenoisingPath(const TwoTerms& terms);

}  // namespace cosplit
