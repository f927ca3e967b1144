#include "cosplit/error.hpp"
#include "operators/shifted_solver.hpp"
#include "operators/spectrum/eigenvalue.hpp"
#include "operators/spectrum/monotone_bounds.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

MonotoneBounds estimatedBounds(const MonotoneQuery& query) {
  Mat m = query.matrix;
  const Vector image = createImage(m);
  const Vector work = duplicate(image);
  const Symmetric part = [&](Vec x, Vec out) { multiplySymmetricPart(query, x, out, work); };
  const Symmetric gram = [&](Vec x, Vec out) {
    check(MatMult(m, x, work));
    check(MatMultTranspose(m, work, out));
  };
  const double size = std::sqrt(upperEstimate(largestEigenvalue(image, gram, query.prefix)));
  const Ritz low = smallestEigenvalue(image, part, size, query.prefix);
  if (!low.converged) {
    throw InputError(
        "the constants of a matrix were not found; give them, or raise -constants_eps_max_it");
  }
  MonotoneBounds found{.violation = low.value < -negligibleShare * size ? low.value : 0,
                       .lowest = low.value - low.residual - negligibleShare * size,
                       .inverseCocoercivity = query.symmetric ? size : INFINITY,
                       .provenance = Provenance::estimated};
  if (query.symmetric || !query.wantsCocoercivity || found.lowest < 1e-6 * size) return found;

  ShiftedSolver inverse(createSquareShell(image, part), found.lowest, true, "constants_");
  inverse.setOptionsPrefix({query.prefix, ""});
  const Vector solved = duplicate(image);
  const Symmetric quotient = [&](Vec x, Vec out) {
    check(MatMultTranspose(m, x, image));
    InnerSolve fresh{1e-10 * norm(image) / size, {}};
    inverse.solve(0, 1, image, solved, fresh);
    check(MatMult(m, solved, out));
  };
  found.inverseCocoercivity =
      (1 + 1e-5) * upperEstimate(largestEigenvalue(image, quotient, query.prefix));
  return found;
}

}  // namespace cosplit
