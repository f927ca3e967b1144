#include "problems/models/equation.hpp"

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "cosplit/terms.hpp"
#include "petsc/matrices.hpp"
#include "terms/matrix_term.hpp"

namespace cosplit {

LinearEquation::LinearEquation(Mat a, Mat b, Vec side, const EquationConstants& given) {
  validateMagnitude(side);
  Matrix first = Matrix::share(a);
  Matrix second = Matrix::share(b);
  MatrixConstants ofA = constantsOf(a, "-matrix_a", given.alpha, given.rho);
  MatrixConstants ofB = constantsOf(b, "-matrix_b", given.beta, 0);
  if (std::isinf(ofA.cocoercivity))
    throw InputError(
        "-matrix_a is zero, but must carry the strong monotonicity; exchange the matrices");
  // A B that is only monotone, as a rotation is, becomes cocoercive with half of A's monotonicity.
  if (ofB.cocoercivity == 0) {
    const double moved = ofA.monotonicity / 2;
    if (moved > 0) {
      first = scaledAndShifted(a, 1, -moved);
      second = scaledAndShifted(b, 1, moved);
      const Provenance ofMoved = ofA.provenance;
      ofA = constantsOf(first, "-matrix_a", std::nullopt, 0);
      ofA.monotonicity = moved;
      ofA.provenance = std::max(ofA.provenance, ofMoved);
      ofB = constantsOf(second, "-matrix_b", std::nullopt, 0);
    }
    if (ofB.cocoercivity == 0) {
      throw InputError(
          "-matrix_b is not cocoercive, and -matrix_a is not strongly monotone enough to make up "
          "for it; exchange them, or give -beta");
    }
  }
  problem_ = makeProblem(std::make_shared<MatrixTerm>(first, side, ofA),
                         std::make_shared<MatrixTerm>(second, nullptr, ofB), duplicate(side));
}

Problem LinearEquation::at(Penalty /*penalty*/) const {
  return {.splittings = problem_.splittings, .start = Vector::share(problem_.start)};
}

}  // namespace cosplit
