#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "cosplit/handle.hpp"

namespace cosplit {

using Product = std::function<void(Vec x, Vec out)>;

/// A Mat that is applied without storing its entries. It keeps the two functions and what they
/// capture. The sizes are this rank's parts of the image and of the argument.
Matrix createShell(MPI_Comm comm, std::int64_t localRows, std::int64_t localColumns,
                   Product multiply, Product multiplyTransposed);

/// A square Mat on vectors like `model`. It takes itself for its transpose.
Matrix createSquareShell(Vec model, const Product& multiply);

/// left·right. It keeps both alive, and no vector between its calls.
Matrix productOf(Mat left, Mat right);

/// K·x + bias, where a null K is the identity, and `bias` may be null. It may be x itself.
Vector imageUnder(Mat map, Vec x, Vec bias = nullptr);
/// Kᵀ·y in a new vector, where a null K is the identity.
Vector adjointImage(Mat map, Vec y);

/// Whether it has no entries to look at.
bool isShell(Mat matrix);

/// Zeros laid out as the images of `matrix`.
Vector createImage(Mat matrix);

/// Zeros laid out as the arguments of `matrix`.
Vector createArgument(Mat matrix);

}  // namespace cosplit
