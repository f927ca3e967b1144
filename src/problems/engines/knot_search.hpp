#pragma once

#include <mpi.h>

#include <cstdint>

#include "kernels/beam/chain.hpp"

namespace cosplit {

/// Solves a beam of which each rank has a chain, from the knots that those have. `offset` is the
/// index of this rank's first sample. Returns the least misfit of the whole, on rank 0. Collective.
kernels::LineFit findKnots(MPI_Comm comm, kernels::beam::Chain& chain, std::int64_t offset);

}  // namespace cosplit
