// The degrees of freedom of a denoised solution: tr(H⁻¹), for H the Hessian of the objective there.
#pragma once

#include "operators/gradient.hpp"
#include "terms/huber.hpp"

namespace cosplit {

/// Exact, since H is tridiagonal. `differences` is D on all pairs.
double signalDegreesOfFreedom(Vec solution, Mat differences, Penalty penalty);

/// Exact, since the orthonormal transform diagonalises H.
double waveletDegreesOfFreedom(Vec solution, const Analysis& wavelet, Penalty penalty);

/// From seeded probes of ±1 and conjugate gradients.
double variationDegreesOfFreedom(Vec solution, Gradient& gradient, Penalty penalty, double epsilon);

}  // namespace cosplit
