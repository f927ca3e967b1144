#pragma once

#include "problems/models/two_terms.hpp"

namespace cosplit {

inline constexpr int imageBlockLength = 16;

/// The fused engine of total-variation denoising of an image or a volume, or null where it does not
/// apply.
std::unique_ptr<Engine> createImageEngine(const TwoTerms& terms, const Choice& choice, Huber huber);

}  // namespace cosplit
