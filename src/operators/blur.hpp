#pragma once

#include "operators/grid/convolution.hpp"

namespace cosplit {

/// The convolution of arrays of `shape`, on a grid of just their size. Throws InputError if the
/// kernel is larger.
std::shared_ptr<Convolution> periodicConvolution(MPI_Comm comm, const Shape& shape,
                                                 const Kernel& kernel);

/// Such a convolution as the operator of a least-squares term.
std::shared_ptr<Forward> createBlur(std::shared_ptr<Convolution> convolution, const Shape& shape);

/// The blur of an array that is mirrored beyond its edges.
void blurReflected(const Array& array, const Kernel& kernel, Vec out);

}  // namespace cosplit
