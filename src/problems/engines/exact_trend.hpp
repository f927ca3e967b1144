#pragma once

#include "problems/models/two_terms.hpp"

namespace cosplit {

/// The direct solver for second differences on a signal.
std::shared_ptr<FastPath> createExactTrend(const TwoTerms& terms);

}  // namespace cosplit
