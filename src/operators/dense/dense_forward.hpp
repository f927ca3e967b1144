#pragma once

#include <functional>
#include <optional>

#include "operators/dense/gram_inverse.hpp"

namespace cosplit {

/// Keeps an eigensystem between runs. What `load` returns is checked against the operator.
struct EigensystemCache {
  std::function<std::optional<Eigensystem>(std::shared_ptr<const ProcessGrid>, std::int64_t size)>
      load{};
  std::function<void(const Eigensystem&)> save{};
};

struct DenseOptions {
  /// Whether there are enough solves to repay an eigendecomposition.
  bool manySolves = false;
  EigensystemCache cache{};
};

/// In doubles, over all ranks.
struct DenseSize {
  double entries = 0;
  double factors = 0;
};
DenseSize denseSizeOf(std::int64_t rows, std::int64_t columns, bool manySolves);

/// Zeros for Aᵀ, whose columns are the rows of A. Throws InputError, with the size that it needs,
/// if the memory cannot hold A and its factors.
CyclicMatrix allocateTransposed(MPI_Comm comm, std::int64_t rows, std::int64_t columns,
                                const DenseOptions& options);

/// Seeded normal entries over √rows + √columns, which puts ‖A‖ just under 1.
void fillGaussian(CyclicMatrix& transposed, std::uint64_t seed);

/// The sizes are this rank's parts of the data and of the unknown.
std::shared_ptr<Forward> createDenseForward(CyclicMatrix transposed, std::int64_t localRows,
                                            std::int64_t localColumns, const DenseOptions& options);

}  // namespace cosplit
