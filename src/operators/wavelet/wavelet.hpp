#pragma once

#include <string>
#include <vector>

#include "cosplit/shape.hpp"
#include "operators/analysis.hpp"

namespace cosplit {

struct WaveletOptions {
  std::string name = "sym3";
  /// One for each level, from the finest. The approximation has weight 0.
  std::vector<double> weights{1, 0.5, 0.25};
};

/// 1, ½, ¼ and so on.
std::vector<double> halvingWeights(std::int64_t levels);

/// The orthonormal periodic transform of arrays of `shape`, each channel on its own.
/// Coefficients stay with the rank that computes them, so their order depends on the ranks.
Analysis createWavelet(MPI_Comm comm, const Shape& shape, const WaveletOptions& options);

}  // namespace cosplit
