// Estimates of the ends of a symmetric operator's spectrum, by SLEPc, which takes the options under
// `prefix` and constants_. They prove nothing: an eigenvalue that it missed may lie beyond.
#pragma once

#include <functional>
#include <string>

#include "cosplit/handle.hpp"

namespace cosplit {

/// An eigenvalue lies within `residual` of `value`.
struct Ritz {
  double value = 0;
  double residual = 0;
  bool converged = false;
};

using Symmetric = std::function<void(Vec x, Vec out)>;

/// Of an operator on vectors like `model`, to a relative residual of 1e-7, or in a cluster 1e-3.
Ritz largestEigenvalue(Vec model, const Symmetric& multiply, const std::string& prefix = "");

/// Of one whose eigenvalues are at most `highest`, to a residual of that share of `highest`.
Ritz smallestEigenvalue(Vec model, const Symmetric& multiply, double highest,
                        const std::string& prefix = "");

/// Reads the options under constants_, so that they count as used where no estimate was needed.
void readEigensolverOptions(MPI_Comm comm);

/// value + residual. Throws Error if it did not converge.
double upperEstimate(const Ritz& ritz);

}  // namespace cosplit
