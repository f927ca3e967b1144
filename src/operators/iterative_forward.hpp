#pragma once

#include <optional>

#include "operators/forward.hpp"

namespace cosplit {

/// For a sparse matrix or a shell, with a KSP for the solves. A shell needs the spectrum of AᵀA
/// to be given.
std::shared_ptr<Forward> createIterativeForward(Mat matrix,
                                                std::optional<Spectrum> spectrum = std::nullopt);

/// `forward` without the rows at which `mask` is 0.
std::shared_ptr<Forward> withoutRows(const std::shared_ptr<Forward>& forward, Vec mask);

}  // namespace cosplit
