// Bounds on the eigenvalues of a symmetric sparse matrix from the sizes of its entries. They cost
// little on any number of ranks, and are sharp for the matrices of diffusion.
#pragma once

#include "operators/forward.hpp"

namespace cosplit {

/// Gershgorin's discs. The lowest may be negative.
Spectrum discsOf(Mat symmetric);

/// The lowest end of the discs of V⁻¹SV, for a positive diagonal V that a few linear solves choose.
double lowestOfScaledDiscs(Mat symmetric);

}  // namespace cosplit
