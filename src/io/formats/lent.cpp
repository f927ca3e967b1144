#include "io/formats/lent.hpp"

#include <algorithm>

namespace cosplit {

std::unique_ptr<ArraySource> sourceOf(Vector values, const ArrayFacts& facts) {
  return sourceReadBy(facts, [all = std::move(values)](std::int64_t first, std::span<double> part) {
    std::copy_n(Reading(all).begin() + first, part.size(), part.begin());
  });
}

std::unique_ptr<ArraySource> sourceOfDense(Mat matrix) {
  PetscInt rows = 0;
  PetscInt columns = 0;
  PetscInt stride = 0;
  check(MatGetSize(matrix, &rows, &columns));
  check(MatDenseGetLDA(matrix, &stride));
  auto read = [held = Matrix::share(matrix), columns, stride](std::int64_t first,
                                                              std::span<double> values) {
    const double* entries = nullptr;
    check(MatDenseGetArrayRead(held, &entries));
    for (double& value : values) {
      value = entries[first % columns * stride + first / columns];
      ++first;
    }
    check(MatDenseRestoreArrayRead(held, &entries));
  };
  return sourceReadBy({.extents = {rows, columns}, .description = "in memory"}, std::move(read));
}

}  // namespace cosplit
