#include "operators/spectrum/pencil.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "operators/dense/lapack.hpp"
#include "petsc/comm.hpp"
#include "petsc/matrices.hpp"

namespace cosplit {
namespace {

// In floating-point operations: that of a dense matrix of 2,500 rows, or of a grid of 600×600.
constexpr double mostWork = 5e9;
constexpr double mostEntries = 2e7;
// What it costs to form and to look at a row, in the same unit.
constexpr double workPerRow = 200;
// LAPACK does that many operations in the time of a sparse one.
constexpr double denseSpeed = 10;
constexpr PetscInt mostDenseRows = 4096;

using IndexSet = Handle<IS, ISDestroy>;

Matrix identityLike(Mat square) {
  PetscInt size = 0;
  check(MatGetSize(square, &size, nullptr));
  Matrix identity;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 1, nullptr, identity.receive()));
  for (PetscInt i = 0; i < size; ++i) check(MatSetValue(identity, i, i, 1, INSERT_VALUES));
  check(MatAssemblyBegin(identity, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(identity, MAT_FINAL_ASSEMBLY));
  return identity;
}

MatFactorInfo unshifted() {
  MatFactorInfo info{};
  check(MatFactorInfoInitialize(&info));
  info.fill = 5;
  return info;
}

bool hasDenseFactor(Mat matrix, int rows) {
  const auto size = static_cast<std::size_t>(rows);
  std::vector<double> entries(size * size);
  forEachRow(matrix, [&](PetscInt row, auto columns, auto values) {
    for (std::size_t i = 0; i < columns.size(); ++i)
      entries[static_cast<std::size_t>(row) * size + static_cast<std::size_t>(columns[i])] =
          values[i];
  });
  int failure = 0;
  lapack::dpotrf_("L", &rows, entries.data(), &rows, &failure, 1);
  return failure == 0;
}

}  // namespace

// Each entry of a row fills in along the elimination tree. PETSc's own symbolic factorisation
// would allocate all of the fill before it tells how much there is.
Pencil::Fill Pencil::fillOf(Mat matrix) {
  std::vector<std::size_t> parent;
  std::vector<std::size_t> lastRow;
  std::vector<double> length;
  Fill fill;
  forEachRow(matrix, [&](PetscInt, std::span<const PetscInt> columns, std::span<const double>) {
    if (fill.work > mostWork) return;
    const std::size_t row = parent.size();
    parent.push_back(row);
    lastRow.push_back(row);
    length.push_back(1);
    fill.work += workPerRow;
    for (const PetscInt column : columns) {
      for (auto k = static_cast<std::size_t>(column); k < row && lastRow[k] != row; k = parent[k]) {
        if (parent[k] == k) parent[k] = row;
        lastRow[k] = row;
        fill.work += 2 * length[k]++;
        fill.longestColumn = std::max(fill.longestColumn, length[k]);
      }
    }
  });
  return fill;
}

Pencil::Fill Pencil::order(Mat s, Mat t) {
  const Matrix pattern = identityLike(s);
  for (Mat part : {s, t}) {
    if (part != nullptr) check(MatAXPY(pattern, 1, part, DIFFERENT_NONZERO_PATTERN));
  }
  IndexSet rows;
  IndexSet columns;
  check(MatGetOrdering(pattern, MATORDERINGND, rows.receive(), columns.receive()));
  check(MatPermute(pattern, rows, rows, combination_.receive()));
  const Fill fill = fillOf(combination_);
  if (fill.work > mostWork) return fill;

  for (const auto& [part, ordered] : {std::pair{s, &s_}, {t, &t_}}) {
    if (part == nullptr) continue;
    check(MatZeroEntries(pattern));
    check(MatAXPY(pattern, 1, part, SUBSET_NONZERO_PATTERN));
    check(MatPermute(pattern, rows, rows, ordered->receive()));
  }
  PetscInt size = 0;
  check(MatGetSize(s, &size, nullptr));
  if (fill.work > 1e7 && size <= mostDenseRows && std::pow(size, 3) / 3 < denseSpeed * fill.work) {
    denseRows_ = static_cast<int>(size);
    return fill;
  }
  check(MatGetOrdering(combination_, MATORDERINGNATURAL, rows.receive(), columns.receive()));
  check(MatGetFactor(combination_, MATSOLVERPETSC, MAT_FACTOR_CHOLESKY, factor_.receive()));
  const MatFactorInfo info = unshifted();
  check(MatCholeskyFactorSymbolic(factor_, combination_, rows, &info));
  return fill;
}

std::optional<Pencil> Pencil::ifAffordable(Mat s, Mat t) {
  if (storedEntries(t != nullptr ? t : s) > mostEntries) return std::nullopt;
  Pencil pencil;
  pencil.comm_ = commOf(s);
  const bool isRoot = rankIn(pencil.comm_) == 0;
  const Matrix wholeS = gatheredIf(isRoot, s);
  const Matrix wholeT = t != nullptr ? gatheredIf(isRoot, t) : Matrix();
  pencil.fill_ = fromRoot(pencil.comm_, [&] { return pencil.order(wholeS, wholeT); });
  if (pencil.fill_.work > mostWork) return std::nullopt;
  return pencil;
}

bool Pencil::isPositive(double ofS, double ofT, double shift) {
  return fromRoot(comm_, [&] {
    check(MatZeroEntries(combination_));
    check(MatAXPY(combination_, ofS, s_, SAME_NONZERO_PATTERN));
    if (ofT != 0) check(MatAXPY(combination_, ofT, t_, SAME_NONZERO_PATTERN));
    check(MatShift(combination_, shift));
    if (denseRows_ > 0) return hasDenseFactor(combination_, denseRows_);
    const MatFactorInfo info = unshifted();
    check(MatFactorClearError(factor_));
    check(MatCholeskyFactorNumeric(factor_, combination_, &info));
    MatFactorError error = MAT_FACTOR_NOERROR;
    check(MatFactorGetError(factor_, &error));
    if (error != MAT_FACTOR_NOERROR) return false;
    // PETSc's LDLᵀ goes on past a negative pivot.
    PetscInt negative = 0;
    PetscInt zero = 0;
    PetscInt positive = 0;
    check(MatGetInertia(factor_, &negative, &zero, &positive));
    return negative + zero == 0;
  });
}

double Pencil::slack() const {
  return (4 + fill_.longestColumn) * std::numeric_limits<double>::epsilon();
}

double Pencil::precision() const {
  if (fill_.work < 1e7) return 0x1p-22;
  return fill_.work < 3e8 ? 0.02 : 0.25;
}

}  // namespace cosplit
