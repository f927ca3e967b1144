#include "operators/spectrum/monotone.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "operators/forward.hpp"
#include "operators/random.hpp"
#include "operators/spectrum/monotone_bounds.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr std::int64_t largestDiagonalised = 1000;

MonotoneQuery probe(Mat matrix) {
  const Vector x = createArgument(matrix);
  Random(0, Random::Stream::probe).addNormal(x, 1);
  const Vector image = imageUnder(matrix, x);
  const Vector mirrored = adjointImage(matrix, x);
  return {.matrix = matrix,
          .symmetric = distance(image, mirrored) <= 8 * PETSC_MACHINE_EPSILON * norm(image),
          .scale = norm(image) / norm(x),
          .prefix = ""};
}

[[noreturn]] void refuseAsNotMonotone(std::string_view name, double gain) {
  throw InputError(fmt::format(
      "{} is not monotone: <x, Mx> = {:.3g} for some x of length 1, and it must be at least 0",
      name, gain));
}

// Power iterations towards both ends of the spectrum meet the worst vectors sooner than chance.
void spotCheck(const MonotoneQuery& query, std::string_view name,
               std::optional<double> cocoercivity, std::optional<double> monotonicity) {
  const auto refuse = [&](std::string_view constant, double given, double found) {
    throw InputError(fmt::format(
        "the {} of {} is given as {:g}, but a test vector shows that it is at most {:g}", constant,
        name, given, found));
  };
  const Vector x = createArgument(query.matrix);
  const Vector image = duplicate(x);
  const Vector work = duplicate(x);
  double normSoFar = query.scale;
  for (const bool towardsLowest : {false, true}) {
    Random(towardsLowest ? 1 : 2, Random::Stream::probe).addNormal(x, 1);
    for (int step = 0; step < 30 && norm(x) > 0; ++step) {
      check(VecScale(x, 1 / norm(x)));
      check(MatMult(query.matrix, x, image));
      const double gain = dot(x, image);
      const double squared = dot(image, image);
      normSoFar = std::max(normSoFar, std::sqrt(squared));
      const double room = gain + negligibleShare * normSoFar;
      if (room < 0) refuseAsNotMonotone(name, gain);
      if (monotonicity.value_or(0) > room) refuse("strong monotonicity", *monotonicity, gain);
      if (squared > 0 && cocoercivity.value_or(0) * squared > room)
        refuse("cocoercivity", *cocoercivity, std::max(gain, 0.0) / squared);
      if (towardsLowest) {
        multiplySymmetricPart(query, x, image, work);
        combine(x, normSoFar, x, -1, image);
      } else {
        check(MatMultTranspose(query.matrix, image, x));
      }
    }
  }
}

MonotoneBounds boundsOf(const MonotoneQuery& query) {
  if (query.scale == 0) return {.inverseCocoercivity = 0};
  if (sizeOf(createImage(query.matrix)) <= largestDiagonalised) return boundsByDiagonalising(query);
  return isShell(query.matrix) ? estimatedBounds(query) : boundsByEntries(query);
}

}  // namespace

void multiplySymmetricPart(const MonotoneQuery& query, Vec x, Vec out, Vec work) {
  check(MatMult(query.matrix, x, out));
  if (query.symmetric) return;
  check(MatMultTranspose(query.matrix, x, work));
  combine(out, 0.5, out, 0.5, work);
}

MatrixConstants constantsOf(Mat matrix, std::string_view name, std::optional<double> cocoercivity,
                            std::optional<double> monotonicity, const std::string& prefix) {
  MonotoneQuery query = probe(matrix);
  query.wantsMonotonicity = !monotonicity;
  query.wantsCocoercivity = !cocoercivity;
  query.prefix = prefix;
  if (cocoercivity || monotonicity) spotCheck(query, name, cocoercivity, monotonicity);
  const bool claims = cocoercivity || monotonicity.value_or(0) > 0;
  MatrixConstants constants{cocoercivity.value_or(0), monotonicity.value_or(0), query.symmetric,
                            claims ? Provenance::given : Provenance::proven};
  if (cocoercivity && monotonicity) return constants;

  const MonotoneBounds bounds = boundsOf(query);
  if (bounds.violation < 0) refuseAsNotMonotone(name, bounds.violation);
  const bool finite = std::isfinite(bounds.inverseCocoercivity);
  const Spectrum safe =
      usable({std::max(0.0, bounds.lowest), finite ? bounds.inverseCocoercivity : 0}, 0);
  if (!cocoercivity) constants.cocoercivity = finite ? 1 / safe.highest : 0;
  if (!monotonicity) constants.monotonicity = safe.lowest;
  constants.provenance = std::max(constants.provenance, bounds.provenance);
  if (bounds.defect > 0)
    constants.roundoff = bounds.defect * constants.cocoercivity / PETSC_MACHINE_EPSILON;
  return constants;
}

}  // namespace cosplit
