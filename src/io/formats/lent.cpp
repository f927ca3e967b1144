#include "io/formats/lent.hpp"

#include <algorithm>

namespace cosplit {
namespace {

class LentVector final : public ArraySource {
 public:
  LentVector(Vector values, const ArrayFacts& facts) : values_(std::move(values)) {
    static_cast<ArrayFacts&>(*this) = facts;
  }

  void read(std::int64_t first, std::span<double> values) override {
    std::copy_n(Reading(values_).begin() + first, values.size(), values.begin());
  }

 private:
  Vector values_;
};

class LentMatrix final : public ArraySource {
 public:
  explicit LentMatrix(Mat matrix) : matrix_(Matrix::share(matrix)) {
    PetscInt rows = 0;
    PetscInt columns = 0;
    check(MatGetSize(matrix, &rows, &columns));
    check(MatDenseGetLDA(matrix, &stride_));
    extents = {rows, columns};
    description = "in memory";
  }

  void read(std::int64_t first, std::span<double> values) override {
    const double* entries = nullptr;
    check(MatDenseGetArrayRead(matrix_, &entries));
    for (double& value : values) {
      value = entries[first % extents[1] * stride_ + first / extents[1]];
      ++first;
    }
    check(MatDenseRestoreArrayRead(matrix_, &entries));
  }

 private:
  Matrix matrix_;
  PetscInt stride_ = 0;
};

}  // namespace

std::unique_ptr<ArraySource> sourceOf(Vector values, const ArrayFacts& facts) {
  return std::make_unique<LentVector>(std::move(values), facts);
}

std::unique_ptr<ArraySource> sourceOfDense(Mat matrix) {
  return std::make_unique<LentMatrix>(matrix);
}

}  // namespace cosplit
