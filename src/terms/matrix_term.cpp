#include "terms/matrix_term.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

Traits traitsOf(Mat matrix, Vec side, const MatrixConstants& constants) {
  const double entries = entriesPerRow(matrix);
  return {.cocoercivity = constants.cocoercivity,
          .monotonicity = constants.monotonicity,
          .gradient = constants.symmetric,
          .hasApply = true,
          .hasResolvent = true,
          .hasValue = constants.symmetric,
          .offset = side != nullptr ? norm(side) : 0,
          .roundoff = std::sqrt(entries) + constants.roundoff,
          .applyCost = entries,
          .resolventCost = 10 * entries,
          .provenance = constants.provenance,
          .solvesLinearSystem = true};
}

}  // namespace

MatrixTerm::MatrixTerm(Mat matrix, Vec side, const MatrixConstants& constants)
    : Term(traitsOf(matrix, side, constants)),
      matrix_(Matrix::share(matrix)),
      side_(side != nullptr ? Vector::share(side) : createImage(matrix)),
      work_(createImage(matrix)),
      solver_(matrix, constants.monotonicity, constants.symmetric) {}

void MatrixTerm::apply(Vec x, Vec out) {
  check(MatMult(matrix_, x, out));
  combine(out, 1, out, -1, side_);
}

void MatrixTerm::resolvent(double tau, Vec x, Vec out) {
  combine(work_, 1, x, tau, side_);
  solver_.solve(1, tau, work_, out, inner_);
}

double MatrixTerm::value(Vec x) {
  check(MatMult(matrix_, x, work_));
  combine(work_, 0.5, work_, -1, side_);
  return dot(x, work_);
}

std::shared_ptr<Term> MatrixTerm::plus(const MatrixTerm& other) const {
  Matrix sum;
  if (isShell(matrix_) || isShell(other.matrix_)) {
    const auto both = std::make_shared<std::pair<Matrix, Matrix>>(Matrix::share(matrix_),
                                                                  Matrix::share(other.matrix_));
    sum = createSquareShell(work_, [both](Vec x, Vec out) {
      check(MatMult(both->first, x, out));
      check(MatMultAdd(both->second, x, out, out));
    });
  } else {
    sum = sparseCopyOf(matrix_);
    check(MatAXPY(sum, 1, sparseCopyOf(other.matrix_), DIFFERENT_NONZERO_PATTERN));
  }
  const Vector side = duplicate(side_);
  combine(side, 1, side_, 1, other.side_);
  const Traits& a = traits();
  const Traits& b = other.traits();
  return std::make_shared<MatrixTerm>(
      sum, side,
      MatrixConstants{1 / (1 / a.cocoercivity + 1 / b.cocoercivity),
                      a.monotonicity + b.monotonicity, a.gradient && b.gradient,
                      std::max(a.provenance, b.provenance)});
}

}  // namespace cosplit
