// Dense matrices in ScaLAPACK's block-cyclic layout, which on one rank is LAPACK's.
#pragma once

#include <mpi.h>

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace cosplit {

/// The ranks of a communicator as a nearly square grid.
class ProcessGrid {
 public:
  explicit ProcessGrid(MPI_Comm communicator);
  ProcessGrid(const ProcessGrid&) = delete;
  ProcessGrid& operator=(const ProcessGrid&) = delete;
  ~ProcessGrid();

  [[nodiscard]] bool serial() const { return rows * columns == 1; }

  MPI_Comm comm;
  int rows = 1;
  int columns = 1;
  int row = 0;
  int column = 0;
  int context = -1;

 private:
  int handle_ = -1;
};

/// Vectors side by side, whole on every rank.
using Columns = std::vector<double>;

/// Calls are collective unless they only concern this rank's entries.
class CyclicMatrix {
 public:
  static constexpr int blockSize = 64;

  /// A matrix of zeros.
  CyclicMatrix(std::shared_ptr<const ProcessGrid> grid, std::int64_t rows, std::int64_t columns);

  [[nodiscard]] const std::shared_ptr<const ProcessGrid>& grid() const { return grid_; }
  [[nodiscard]] std::size_t rows() const { return static_cast<std::size_t>(rows_); }
  [[nodiscard]] std::size_t columns() const { return static_cast<std::size_t>(columns_); }
  [[nodiscard]] const std::vector<std::size_t>& ownRows() const { return ownRows_; }
  [[nodiscard]] const std::vector<std::size_t>& ownColumns() const { return ownColumns_; }
  /// This rank's entries of the `index`th of its columns.
  [[nodiscard]] std::span<double> ownColumn(std::size_t index);
  [[nodiscard]] std::span<const double> ownColumn(std::size_t index) const;

  /// M·X, or Mᵀ·X.
  [[nodiscard]] Columns multiply(const Columns& x, bool transposed) const;
  /// M·(gains ∘ Mᵀ·X), entry by entry.
  [[nodiscard]] Columns sandwich(const Columns& x, const Columns& gains) const;
  /// M·Mᵀ, or Mᵀ·M.
  [[nodiscard]] CyclicMatrix gram(bool transposedFirst) const;

  /// Becomes the Cholesky factor of shift·I + scale·M. False if that is not positive definite.
  bool factorise(double shift, double scale);
  /// Solves in place with the factor that `factorise` left.
  void solveFactorised(Columns& x) const;

  /// Becomes the eigenvectors of the symmetric M, and returns its eigenvalues, ascending.
  std::vector<double> diagonalise();

 private:
  [[nodiscard]] int leading() const;
  [[nodiscard]] std::array<int, 9> descriptor() const;

  std::shared_ptr<const ProcessGrid> grid_;
  int rows_;
  int columns_;
  std::vector<std::size_t> ownRows_;
  std::vector<std::size_t> ownColumns_;
  std::vector<double> entries_;
};

}  // namespace cosplit
