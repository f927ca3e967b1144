#pragma once

#include <functional>

#include "cosplit/certificate.hpp"
#include "terms/group_huber.hpp"
#include "terms/objective.hpp"

namespace cosplit {

struct GapOptions {
  /// The modulus of F's strong convexity, or 0.
  double convexity = 0;
  /// As Certificate::Scope::coversOrigin.
  bool coversShift = false;
  /// How far off, in units of x, a value has to lie to count as an outlier.
  double outlierLength = unbounded;
};

/// For F(x) = Σ h_i(K_i·x) and dual variables with Σ K_iᵀy_i = 0, the sum of the terms' Fenchel
/// gaps bounds F(x) − min F. This makes the method's dual variables balance, and takes that sum.
/// `objective` is asked on first use.
std::shared_ptr<Certificate> createDualityGap(std::function<const Objective&()> objective,
                                              const GroupHuber& prior, GapOptions options);

}  // namespace cosplit
