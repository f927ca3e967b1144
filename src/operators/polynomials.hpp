#pragma once

#include <vector>

#include "cosplit/shape.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

/// Orthonormal rows, on rank 0, that span the constants of each channel, and `withSlopes` its
/// planes. This rank has the values `owned` of an array of that shape. A signal's samples lie at
/// `positions`, unless that is empty.
Matrix createPolynomials(MPI_Comm comm, Range owned, const Shape& shape, bool withSlopes,
                         const std::vector<double>& positions);

}  // namespace cosplit
