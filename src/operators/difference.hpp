#pragma once

#include "arrays/spacing.hpp"
#include "operators/analysis.hpp"

namespace cosplit {

/// Which pairs of neighbours (n, n + 1) a difference operator takes.
enum class Pairs { all, even, odd };

/// (Dx)_n = (x_{n+1} − x_n)/2 for the chosen n, on vectors laid out as `signal`.
Analysis createDifference(Vec signal, Pairs pairs, Vec anchor = nullptr,
                          const Spacing& spacing = {});

/// ‖D‖² for all pairs along an axis of `length` samples.
double differenceNormSquared(std::int64_t length);

}  // namespace cosplit
