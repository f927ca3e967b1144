#pragma once

#include <span>

namespace cosplit::benchmark {

/// Minimises ½‖x − y‖² + λ·Σ|x_{k+1} − x_k| by the algorithm of Condat, A direct algorithm for 1-D
/// total variation denoising, IEEE Signal Processing Letters 20, 2013.
void condat(std::span<const double> y, double lambda, std::span<double> x);

}  // namespace cosplit::benchmark
