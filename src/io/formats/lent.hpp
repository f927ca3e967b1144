// Sources that read what PETSc holds on this rank, and keep it alive.
#pragma once

#include "io/formats/source.hpp"

namespace cosplit {

std::unique_ptr<ArraySource> sourceOf(Vector values, const ArrayFacts& facts);

/// Of a dense matrix that is whole on this rank.
std::unique_ptr<ArraySource> sourceOfDense(Mat matrix);

}  // namespace cosplit
