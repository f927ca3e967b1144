#include <algorithm>

#include "operators/dense/cyclic_matrix.hpp"
#include "operators/spectrum/monotone_bounds.hpp"
#include "petsc/comm.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

CyclicMatrix denseCopy(Mat matrix) {
  const Vector x = createArgument(matrix);
  const Vector image = duplicate(x);
  CyclicMatrix copy(std::make_shared<ProcessGrid>(MPI_COMM_SELF), sizeOf(x), sizeOf(x));
  for (std::size_t j = 0; j < copy.columns(); ++j) {
    std::vector<double> unit(copy.rows());
    unit[j] = 1;
    setFromWhole(x, unit);
    check(MatMult(matrix, x, image));
    std::ranges::copy(whole(image), copy.ownColumn(j).begin());
  }
  return copy;
}

// ‖M·(S + d)^(−1/2)‖², which makes M + d·I cocoercive. d is 0 unless S is singular to rounding.
double inverseCocoercivity(const CyclicMatrix& m, const std::vector<double>& values,
                           CyclicMatrix& vectors, double d) {
  for (std::size_t j = 0; j < values.size(); ++j) {
    const std::span<double> column = vectors.ownColumn(j);
    const Columns image = m.multiply({column.begin(), column.end()}, false);
    std::ranges::transform(image, column.begin(),
                           [&](double v) { return v / std::sqrt(values[j] + d); });
  }
  return vectors.gram(true).diagonalise().back() * (1 + 1e-5);
}

}  // namespace

MonotoneBounds boundsByDiagonalising(const MonotoneQuery& query) {
  const CyclicMatrix m = denseCopy(query.matrix);
  CyclicMatrix vectors = m;
  for (std::size_t j = 0; j < m.columns(); ++j) {
    for (std::size_t i = 0; i < m.rows(); ++i)
      vectors.ownColumn(j)[i] = (m.ownColumn(j)[i] + m.ownColumn(i)[j]) / 2;
  }
  const std::vector<double> values = vectors.diagonalise();
  const double size = std::max(values.back(), query.scale);
  const double slack =
      4 * std::sqrt(static_cast<double>(values.size())) * PETSC_MACHINE_EPSILON * size;
  MonotoneBounds found{.violation = values.front() < -negligibleShare * size ? values.front() : 0,
                       .lowest = values.front() - negligibleShare * size,
                       .inverseCocoercivity = values.back() * (1 + 1e-12),
                       .defect = std::max(0.0, slack - values.front())};
  if (!query.symmetric) {
    const bool singular = values.front() < 1e5 * slack;
    const double d = singular ? found.defect + slack : 0;
    found.inverseCocoercivity = inverseCocoercivity(m, values, vectors, d);
    if (singular) found.defect = d + slack;
    if (found.lowest <= 0 && found.inverseCocoercivity > size / leastCocoercivity)
      found.inverseCocoercivity = INFINITY;
  }
  broadcast(commOf(query.matrix), found);  // nodes may round differently
  return found;
}

}  // namespace cosplit
