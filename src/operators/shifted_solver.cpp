#include "operators/shifted_solver.hpp"

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "petsc/matrices.hpp"
#include "petsc/options.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Up to here a factorisation is cheap even if it fills in completely.
constexpr std::int64_t largestFactorised = 3000;

const char* defaultPreconditioner(Vec model, bool assembled, bool symmetric) {
  if (!assembled) return PCNONE;
  if (sizeOf(model) <= largestFactorised) return sizeOf(commOf(model)) == 1 ? PCLU : PCREDUNDANT;
  return symmetric ? PCJACOBI : PCBJACOBI;
}

}  // namespace

ShiftedSolver::ShiftedSolver(Mat matrix, double lowest, bool symmetric, std::string name)
    : matrix_(Matrix::share(matrix)),
      lowest_(lowest),
      symmetric_(symmetric),
      assembled_(!isShell(matrix)),
      name_(std::move(name)),
      residual_(createImage(matrix)),
      correction_(duplicate(residual_)) {}

void ShiftedSolver::setOptionsPrefix(const InnerPrefix& wanted) {
  if (prefix_ == wanted) return;
  const std::string prefix = innerPrefix(wanted.outer, name_, wanted.side);
  prefix_.reset();
  shifted_ = {};
  check(KSPCreate(commOf(residual_), solver_.receive()));
  check(KSPSetOptionsPrefix(solver_, prefix.c_str()));
  check(KSPSetType(solver_, symmetric_ ? KSPCG : KSPGMRES));
  PC preconditioner = nullptr;
  check(KSPGetPC(solver_, &preconditioner));
  check(PCSetType(preconditioner, defaultPreconditioner(residual_, assembled_, symmetric_)));
  try {
    check(KSPSetFromOptions(solver_));
  } catch (const PetscFailure& failure) {
    throw InputError("an option under -" + prefix + " is wrong: " + failure.what());
  }
  prefix_ = wanted;
}

void ShiftedSolver::shiftTo(double shift, double scale) {
  if (shifted_ != nullptr && shift == shift_ && scale == scale_) return;
  shift_ = shift;
  scale_ = scale;
  if (assembled_) {
    shifted_ = scaledAndShifted(matrix_, scale, shift);
  } else {
    shifted_ = createSquareShell(residual_, [=, matrix = Mat{matrix_}](Vec x, Vec out) {
      check(MatMult(matrix, x, out));
      combine(out, shift, x, scale, out);
    });
  }
  check(KSPSetOperators(solver_, shifted_, shifted_));
}

// Iterative refinement from the previous solution, until the residual is small enough or stops
// falling.
void ShiftedSolver::solve(double shift, double scale, Vec b, Vec out, InnerSolve& inner) {
  if (!prefix_) setOptionsPrefix({});
  shiftTo(shift, scale);
  Vec x = ensureLike(inner.guess, b);
  const double coercivity = shift + scale * lowest_;
  const double wanted = inner.accuracy * coercivity;
  const auto residualNorm = [&] {
    check(MatMult(shifted_, x, residual_));
    combine(residual_, 1, b, -1, residual_);
    return norm(residual_);
  };
  const double roundingLevel = 2 * PETSC_MACHINE_EPSILON * norm(b);
  double left = residualNorm();
  while (left > std::max(wanted, roundingLevel)) {
    const double reduction = std::clamp(std::max(wanted, roundingLevel) / left / 2, 1e-10, 0.1);
    check(KSPSetTolerances(solver_, reduction, 0, PETSC_DEFAULT, PETSC_DEFAULT));
    check(KSPSolve(solver_, residual_, correction_));
    // A step so long that the shift rounds away can break the factorisation.
    if (!std::isfinite(norm(correction_))) break;
    combine(x, 1, x, 1, correction_);
    const double before = std::exchange(left, residualNorm());
    if (!(left <= before / 2)) break;
  }
  inner.error = left / coercivity;
  check(VecCopy(x, out));
}

}  // namespace cosplit
