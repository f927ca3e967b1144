// The certificates that follow from a splitting and a method alone.
#pragma once

#include "solver/guarantee.hpp"

namespace cosplit {

using Certificates = std::vector<std::shared_ptr<Certificate>>;

/// From the residual, and from ‖Ay + By‖ where that can be had, which both need ρ > 0; and those of
/// the splitting and its summands.
Certificates certificatesOf(const Splitting& splitting, const Guarantee& guarantee);

/// From ‖x_{k+2} − x_k‖, since Φ² contracts by r². Rounding can hold the iteration in a cycle of
/// two steps, which inflates the residual but not this. `method` and `state` must outlive it.
std::shared_ptr<Certificate> createTwoStepCertificate(const Guarantee& guarantee, Method& method,
                                                      Vec state);

/// That of F as a whole. Its curvature is infinite where there is no F.
Kink regularityOf(const Splitting& splitting);

}  // namespace cosplit
