#pragma once

#include <functional>

#include "cosplit/certificate.hpp"
#include "terms/group_huber.hpp"
#include "terms/objective.hpp"

namespace cosplit {

/// For F(x) = Σ h_i(K_i·x) and dual variables with Σ K_iᵀy_i = 0, the sum of the terms' Fenchel
/// gaps bounds F(x) − min F. This makes the method's dual variables balance, and takes that sum.
///
/// `objective` is asked on first use. F is strongly convex with the modulus `convexity`, or 0.
std::shared_ptr<Certificate> createDualityGap(std::function<const Objective&()> objective,
                                              const GroupHuber& prior, double convexity,
                                              bool coversShift);

}  // namespace cosplit
