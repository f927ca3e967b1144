#include <algorithm>

#include "operators/spectrum/eigenvalue.hpp"
#include "operators/spectrum/enclosure.hpp"
#include "operators/spectrum/monotone_bounds.hpp"
#include "operators/spectrum/threshold.hpp"
#include "petsc/comm.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

// If I − M/d is nonexpansive, M is 1/2d-cocoercive. That is so where the diagonal dominates both
// rows and columns, as in upwind differences.
double inverseCocoercivityByDominance(Mat m, double slack) {
  const Vector diagonal = createImage(m);
  check(MatGetDiagonal(m, diagonal));
  double d = 0;
  check(VecMax(diagonal, nullptr, &d));
  return normBound(scaledAndShifted(m, -1, d)) <= d + slack ? 2 * d : INFINITY;
}

std::optional<Pencil> pencilWithGram(Mat s, Mat m) {
  double work = 0;
  double longest = 0;
  forEachRow(m, [&](PetscInt, auto columns, auto) {
    const auto length = static_cast<double>(columns.size());
    work += length * length;
    longest = std::max(longest, length);
  });
  // A long row makes MᵀM dense.
  work = sumOver(commOf(m), work);
  if (maxOver(commOf(m), longest) > 2500 || work > 1e10) return std::nullopt;
  return Pencil::ifAffordable(s, gramOf(m));
}

void boundCocoercivity(Mat m, Mat s, Enclosure& enclosure, const MonotoneQuery& query,
                       MonotoneBounds& found) {
  const double size = normBound(m);
  const double slack = (4 + entriesPerRow(m)) * PETSC_MACHINE_EPSILON * size;
  found.inverseCocoercivity = inverseCocoercivityByDominance(m, slack);
  if (std::isfinite(found.inverseCocoercivity)) found.defect += slack;
  if (found.lowest > 0) {
    // ‖M·S^(−1/2)‖ ≤ ‖S^(1/2)‖ + ‖M − S‖/√ρ
    const double root =
        std::sqrt(enclosure.highest()) + normBound(symmetrised(m, -1)) / std::sqrt(found.lowest);
    found.inverseCocoercivity =
        std::min({found.inverseCocoercivity, root * root, size * size / found.lowest});
  }
  std::optional<Pencil> pencil = enclosure.sharp() ? pencilWithGram(s, m) : std::nullopt;
  if (!pencil) return;
  const double rounding = 2 * pencil->slack() * size;
  const bool singular = found.lowest < 1e3 * rounding;
  const double d = singular ? toBits(found.defect + rounding, 2, std::ceil) : 0;
  const double c = largestThatHolds([&](double t) { return pencil->isPositive(1, -t, d); },
                                    {1 / found.inverseCocoercivity, leastCocoercivity / size,
                                     2 / query.scale, pencil->precision()});
  found.inverseCocoercivity = (1 + (singular ? 1e-5 : rounding / found.lowest)) / c;
  if (singular) found.defect = d + rounding;
}

}  // namespace

MonotoneBounds boundsByEntries(const MonotoneQuery& query) {
  const Matrix m = sparseCopyOf(query.matrix);
  const Matrix s = symmetrised(m);
  const double size = normBound(m);
  const double negligible = negligibleShare * size;
  Enclosure enclosure(s);
  MonotoneBounds found;
  const bool needsLowest = query.wantsMonotonicity || !query.symmetric;
  if (needsLowest) found.lowest = enclosure.lowest(negligible);
  if (found.lowest == 0) found.defect = enclosure.deficit();
  const bool monotone = found.defect <= negligible + 2 * enclosure.slack();
  if (!monotone && enclosure.sharp()) return {.violation = -found.defect};

  if (!enclosure.sharp() && (!monotone || (query.wantsMonotonicity && found.lowest == 0))) {
    if (!monotone && !needsLowest) found.lowest = enclosure.lowest(negligible);
    if (found.lowest == 0) {
      const Ritz low = smallestEigenvalue(
          createImage(s), [&](Vec x, Vec out) { check(MatMult(s, x, out)); }, size, query.prefix);
      if (low.converged && low.value < -negligible) return {.violation = low.value};
      if (low.converged) found.lowest = std::max(0.0, low.value - low.residual - negligible);
      if (!monotone || found.lowest > 0) found.provenance = Provenance::estimated;
    }
    found.defect = std::min(found.defect, negligible);
  }
  if (!query.wantsCocoercivity) return found;
  if (query.symmetric) {
    found.inverseCocoercivity = enclosure.highest();
  } else {
    boundCocoercivity(m, s, enclosure, query, found);
  }
  return found;
}

}  // namespace cosplit
