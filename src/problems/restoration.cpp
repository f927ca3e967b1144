#include "problems/restoration.hpp"

#include "cosplit/error.hpp"
#include "operators/iterative_forward.hpp"
#include "petsc/vectors.hpp"
#include "problems/degrees_of_freedom.hpp"
#include "problems/gaps.hpp"

namespace cosplit {

DataFit fitTo(const Array& data, std::shared_ptr<Forward> forward, double ridge) {
  const bool identity = forward == nullptr;
  if (identity) forward = createMask(data.values, nullptr);
  const Spectrum spectrum = forward->spectrum;
  if (!(spectrum.highest >= 1e-60 && spectrum.highest <= 1e60)) {
    throw InputError("the operator is zero, or its norm lies outside 1e-30 to 1e30; rescale it");
  }
  DataFit fit;
  if (hasGaps(data.values)) {
    const Gaps gaps(data);
    validateMagnitude(gaps.zeroed);
    fit.start = std::move(LeastSquares(forward, gaps.bridged, 0).backProjection);
    fit.function = std::make_shared<LeastSquares>(
        identity ? createMask(data.values, gaps.mask) : withoutRows(forward, gaps.mask),
        gaps.zeroed, ridge);
  } else {
    validateMagnitude(data.values);
    fit.function = std::make_shared<LeastSquares>(forward, data.values, ridge);
    fit.start = Vector::share(fit.function->backProjection);
    fit.plain = identity && ridge == 0;
  }
  // Aᵀz has the scale of x only if ‖A‖ is near 1.
  if (spectrum.highest < 0.5 || spectrum.highest > 2) {
    fit.start = copyOf(fit.start);
    check(VecScale(fit.start, 1 / spectrum.highest));
  }
  return fit;
}

Problem WaveletRestoration::at(Penalty penalty) const {
  validate(penalty);
  return {.splittings = {{"data and prior", std::make_shared<LeastSquaresTerm>(fit_.function),
                          std::make_shared<HuberTerm>(wavelet_, penalty)}},
          .start = Vector::share(fit_.start)};
}

double WaveletRestoration::degreesOfFreedom(Penalty penalty, Vec solution) const {
  return waveletDegreesOfFreedom(solution, *wavelet_, penalty);
}

}  // namespace cosplit
