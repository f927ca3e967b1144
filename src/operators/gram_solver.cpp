#include "operators/gram_solver.hpp"

#include "operators/spectrum/pencil.hpp"
#include "petsc/comm.hpp"
#include "petsc/conjugate_gradients.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Calls `improve` while the residual that it leaves keeps falling.
template <class Residual, class Improve>
void refineWhileFalling(double floor, Residual residual, Improve improve) {
  double before = INFINITY;
  for (int round = 0; round < 50; ++round) {
    const Vector left = residual();
    const double size = norm(left);
    if (!(size > floor && size < 0.8 * before)) return;
    before = size;
    improve(left);
  }
}

}  // namespace

bool hasAffordableGram(Mat sparse) {
  double products = 0;
  forEachRow(sparse, [&](PetscInt, auto columns, auto) {
    products += static_cast<double>(columns.size() * columns.size());
  });
  products = sumOver(commOf(sparse), products);
  return products <= (sizeOf(createArgument(sparse)) <= 4096 ? 1e10 : 5e7);
}

void GramSolver::setUp() {
  Matrix gram = hasAffordableGram(matrix_) ? gramOf(matrix_) : Matrix();
  if (gram == nullptr || !Pencil::ifAffordable(gram)) {
    gram = createSquareShell(createArgument(matrix_), [matrix = Mat{matrix_}](Vec x, Vec out) {
      check(MatMultTranspose(matrix, imageUnder(matrix, x), out));
    });
    solver_ = createConjugateGradients(gram, PCNONE);
    check(KSPSetTolerances(solver_, 1e-6, 0, PETSC_DEFAULT, 2000));
    return;
  }
  // Just above the rounding of the factorisation.
  shift_ = 1e-14 * normBound(gram);
  gram = scaledAndShifted(gatheredIf(true, gram), 1, shift_);
  solver_ = createConjugateGradients(gram, PCCHOLESKY);
  PC factor = nullptr;
  check(KSPSetType(solver_, KSPPREONLY));
  check(KSPGetPC(solver_, &factor));
  check(PCFactorSetMatOrderingType(factor, MATORDERINGND));
  check(PCFactorSetZeroPivot(factor, 0));
}

Vector GramSolver::solveRoughly(Vec side) {
  Vector solution = duplicate(side);
  if (shift_ == 0) {
    check(KSPSolve(solver_, side, solution));
    return solution;
  }
  std::vector<double> all = whole(side);
  const Vector given = viewOf(PETSC_COMM_SELF, all);
  const Vector found = duplicate(given);
  check(KSPSolve(solver_, given, found));
  setFromWhole(solution, Reading(found));
  return solution;
}

// The factorisation magnifies rounding along the null space, in proportion to the rest. So x first
// loses most of that rest, as the Lᵀu of x = Lᵀu + shift·y with u = Ly.
void GramSolver::projectOnNull(Vec x, Vec out) {
  if (solver_ == nullptr) setUp();
  check(shift_ > 0 ? VecZeroEntries(out) : VecCopy(x, out));
  const Vector u = createImage(matrix_);
  refineWhileFalling(
      PETSC_MACHINE_EPSILON * norm(x),
      [&] {
        Vector left = adjointImage(matrix_, u);
        check(VecAXPBYPCZ(left, 1, -1, -1, x, out));
        return left;
      },
      [&](Vec left) {
        const Vector y = solveRoughly(left);
        combine(u, 1, u, 1, imageUnder(matrix_, y));
        combine(out, 1, out, shift_, y);
      });
  refineWhileFalling(
      1e-18 * norm(x), [&] { return imageUnder(matrix_, out); },
      [&](Vec seen) { combine(out, 1, out, -1, solveRoughly(adjointImage(matrix_, seen))); });
}

void GramSolver::findPreimage(Vec side, Vec u) {
  if (solver_ == nullptr) setUp();
  check(VecZeroEntries(u));
  refineWhileFalling(
      1e-14 * norm(side),
      [&] {
        Vector left = adjointImage(matrix_, u);
        combine(left, 1, side, -1, left);
        return left;
      },
      [&](Vec left) { combine(u, 1, u, 1, imageUnder(matrix_, solveRoughly(left))); });
}

}  // namespace cosplit
