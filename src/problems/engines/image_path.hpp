#pragma once

#include "problems/models/two_terms.hpp"
#include "problems/priors/variation.hpp"

namespace cosplit {

/// The fused denoising of an image or a volume. It must not outlive `terms`.
std::shared_ptr<FastPath> createImagePath(const TwoTerms& terms, Orders orders);

}  // namespace cosplit
