// The degrees of freedom of a denoised solution: tr(H⁻¹), for H the Hessian of the objective there.
#pragma once

#include "cosplit/model.hpp"
#include "kernels/taut/string.hpp"
#include "operators/analysis.hpp"

namespace cosplit {

/// Exact, since H is tridiagonal.
double signalDegreesOfFreedom(MPI_Comm comm, const kernels::taut::String& share,
                              std::span<const double> x);

/// Exact, since the orthonormal transform diagonalises H.
double orthonormalDegreesOfFreedom(Vec solution, const Analysis& analysis, Penalty penalty);

/// From seeded probes of ±1 and conjugate gradients.
double probedDegreesOfFreedom(Vec solution, const Analysis& analysis, Penalty penalty,
                              double epsilon);

}  // namespace cosplit
