#include "operators/spectrum/discs.hpp"

#include <algorithm>
#include <cmath>

#include "operators/spectrum/threshold.hpp"
#include "petsc/comm.hpp"
#include "petsc/conjugate_gradients.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// The diagonal as it is, and minus the size of every other entry.
Matrix comparisonMatrix(Mat symmetric) {
  Matrix comparison;
  check(MatDuplicate(symmetric, MAT_DO_NOT_COPY_VALUES, comparison.receive()));
  std::vector<double> entries;
  forEachRow(symmetric, [&](PetscInt row, auto columns, auto values) {
    entries.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k)
      entries[k] = columns[k] == row ? values[k] : -std::abs(values[k]);
    check(MatSetValues(comparison, 1, &row, static_cast<PetscInt>(columns.size()), columns.data(),
                       entries.data(), INSERT_VALUES));
  });
  check(MatAssemblyBegin(comparison, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(comparison, MAT_FINAL_ASSEMBLY));
  return comparison;
}

double leastQuotient(Vec numerator, Vec denominator) {
  const Reading above(numerator);
  const Reading below(denominator);
  double least = INFINITY;
  for (std::size_t i = 0; i < above.size(); ++i) {
    const bool fit = below[i] > 0 && std::isfinite(above[i] + below[i]);
    least = std::min(least, fit ? above[i] / below[i] : -HUGE_VAL);
  }
  return minOver(commOf(numerator), least);
}

}  // namespace

Spectrum discsOf(Mat symmetric) {
  long double lowest = HUGE_VALL;
  long double highest = -HUGE_VALL;
  forEachRow(symmetric, [&](PetscInt row, auto columns, auto values) {
    long double centre = 0;
    long double radius = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (columns[k] == row) {
        centre = values[k];
      } else {
        radius += std::abs(values[k]);
      }
    }
    lowest = std::min(lowest, centre - radius);
    highest = std::max(highest, centre + radius);
  });
  MPI_Comm comm = commOf(symmetric);
  return {minOver(comm, static_cast<double>(lowest)), maxOver(comm, static_cast<double>(highest))};
}

// The best V is the lowest eigenvector of the comparison matrix. Any positive one gives a true
// bound, however badly the solves go.
double lowestOfScaledDiscs(Mat symmetric) {
  const Matrix comparison = comparisonMatrix(symmetric);
  const auto solver = createConjugateGradients(comparison, PCJACOBI);
  check(KSPSetTolerances(solver, 1e-7, 0, 1e10, 5000));
  const Vector scaling = createImage(comparison);
  const Vector side = duplicate(scaling);
  check(VecSet(side, 1));
  double lowest = 0;
  for (int round = 0; round < 2; ++round) {
    check(KSPSolve(solver, side, scaling));
    check(MatMult(comparison, scaling, side));
    const double found = leastQuotient(side, scaling);
    if (found <= lowest) break;
    lowest = found;
    combine(side, lowest, scaling, 0, scaling);
  }
  // Coarsely, because the solves differ from one rank count to another.
  return toBits(lowest, 5, std::floor);
}

}  // namespace cosplit
