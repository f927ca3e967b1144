// From a file of any format to a distributed matrix.
#pragma once

#include <optional>

#include "io/formats/source.hpp"
#include "operators/dense/cyclic_matrix.hpp"

namespace cosplit {

/// Calls are collective. Bad data of any kind is an InputError that names the file.
class MatrixInput {
 public:
  MatrixInput(MPI_Comm comm, ArrayLocation location);
  /// From memory, for the ranks of `comm`. It is collective on those of `matrix`, which may be
  /// more.
  MatrixInput(MPI_Comm comm, Mat matrix, const std::string& name);

  [[nodiscard]] std::int64_t rows() const { return extents_[0]; }
  [[nodiscard]] std::int64_t columns() const { return extents_[1]; }
  /// "300x256"
  [[nodiscard]] std::string shape() const;
  /// Whether the file stores it so.
  [[nodiscard]] bool sparse() const { return sparse_; }
  /// One line for the user, on rank 0.
  [[nodiscard]] std::string description() const;
  /// Of the file's bytes and the dataset's name, or of the entries from memory.
  [[nodiscard]] std::string hash() const;
  /// The same from any file, and from memory. Only before `assemble`.
  [[nodiscard]] std::string hashOfEntries() const;

  /// As a PETSc AIJ matrix. The sizes are this rank's parts of its image and of its argument.
  Matrix assemble(std::int64_t localRows, std::int64_t localColumns);

  /// Each rank reads the rows that are its columns of Aᵀ.
  void readTransposed(CyclicMatrix& transposed);

 private:
  void reading(const std::function<void()>& work) const;

  MPI_Comm comm_;
  ArrayLocation location_;
  std::unique_ptr<ArraySource> source_;  // on rank 0
  std::vector<std::int64_t> extents_;
  bool sparse_ = false;
  std::optional<std::string> hashInMemory_;
  Matrix dense_;  // lent, and whole on each rank
};

}  // namespace cosplit
