#include "petsc/matrices.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

MPI_Comm commOf(Mat matrix) {
  return PetscObjectComm(reinterpret_cast<PetscObject>(matrix));
}

Matrix sparseCopyOf(Mat matrix) {
  Matrix copy;
  check(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, copy.receive()));
  return copy;
}

Matrix scaledAndShifted(Mat matrix, double scale, double shift) {
  Matrix copy;
  check(MatDuplicate(matrix, MAT_COPY_VALUES, copy.receive()));
  check(MatSetOption(copy, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  check(MatScale(copy, scale));
  check(MatShift(copy, shift));
  return copy;
}

Matrix symmetrised(Mat sparse, double sign) {
  Matrix part;
  check(MatTranspose(sparse, MAT_INITIAL_MATRIX, part.receive()));
  check(MatAYPX(part, sign, sparse, DIFFERENT_NONZERO_PATTERN));
  check(MatScale(part, 0.5));
  return part;
}

Matrix gramOf(Mat sparse) {
  Matrix gram;
  check(MatTransposeMatMult(sparse, sparse, MAT_INITIAL_MATRIX, PETSC_DEFAULT, gram.receive()));
  return gram;
}

Matrix gatheredIf(bool wanted, Mat sparse) {
  PetscInt rowCount = 0;
  PetscInt columnCount = 0;
  check(MatGetSize(sparse, &rowCount, &columnCount));
  Handle<IS, ISDestroy> rows;
  Handle<IS, ISDestroy> columns;
  check(ISCreateStride(PETSC_COMM_SELF, wanted ? rowCount : 0, 0, 1, rows.receive()));
  check(ISCreateStride(PETSC_COMM_SELF, columnCount, 0, 1, columns.receive()));
  IS rowList = rows;
  IS columnList = columns;
  Mat* parts = nullptr;
  check(MatCreateSubMatrices(sparse, 1, &rowList, &columnList, MAT_INITIAL_MATRIX, &parts));
  Matrix whole;
  if (wanted) check(MatDuplicate(parts[0], MAT_COPY_VALUES, whole.receive()));
  check(MatDestroySubMatrices(1, &parts));
  return whole;
}

double storedEntries(Mat matrix) {
  MatInfo info{};
  check(MatGetInfo(matrix, MAT_GLOBAL_SUM, &info));
  return info.nz_used;
}

double entriesPerRow(Mat matrix) {
  if (isShell(matrix)) return 4;
  return std::max(1.0, storedEntries(matrix) / static_cast<double>(sizeOf(createImage(matrix))));
}

double normBound(Mat sparse) {
  double byColumns = 0;
  double byRows = 0;
  check(MatNorm(sparse, NORM_1, &byColumns));
  check(MatNorm(sparse, NORM_INFINITY, &byRows));
  return std::sqrt(byColumns) * std::sqrt(byRows);
}

void forEachRow(Mat matrix, const RowVisitor& visit) {
  PetscInt begin = 0;
  PetscInt end = 0;
  check(MatGetOwnershipRange(matrix, &begin, &end));
  for (PetscInt row = begin; row < end; ++row) {
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const double* values = nullptr;
    check(MatGetRow(matrix, row, &count, &columns, &values));
    visit(row, {columns, static_cast<std::size_t>(count)},
          {values, static_cast<std::size_t>(count)});
    check(MatRestoreRow(matrix, row, &count, &columns, &values));
  }
}

}  // namespace cosplit
