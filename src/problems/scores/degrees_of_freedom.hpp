// The degrees of freedom of a denoised solution: tr(H⁻¹), for H the Hessian of the objective there.
#pragma once

#include "kernels/taut/string.hpp"
#include "operators/gradient.hpp"
#include "terms/huber.hpp"

namespace cosplit {

/// Exact, since H is tridiagonal.
double signalDegreesOfFreedom(MPI_Comm comm, const kernels::taut::String& share,
                              std::span<const double> x);

/// Exact, since the orthonormal transform diagonalises H.
double waveletDegreesOfFreedom(Vec solution, const Analysis& wavelet, Penalty penalty);

/// From seeded probes of ±1 and conjugate gradients.
double variationDegreesOfFreedom(Vec solution, Gradient& gradient, Penalty penalty, double epsilon);

}  // namespace cosplit
