#pragma once

#include "cosplit/problem.hpp"
#include "operators/gradient.hpp"
#include "terms/huber.hpp"
#include "terms/least_squares.hpp"

namespace cosplit {

inline constexpr int imageBlockLength = 16;

/// The fused engine of total-variation denoising of an image or a volume, or null where it does not
/// apply.
std::unique_ptr<Engine> createImageEngine(const LeastSquares& data, const Gradient& gradient,
                                          const Choice& choice, Penalty penalty, double epsilon);

}  // namespace cosplit
