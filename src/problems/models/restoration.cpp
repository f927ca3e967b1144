#include "problems/models/restoration.hpp"

#include "operators/iterative_forward.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/gaps.hpp"
#include "problems/scores/degrees_of_freedom.hpp"

namespace cosplit {

namespace {

// It holds the range of the data, which an anchor stands for.
ValueRange rangeOf(Vec bridged, Vec anchor) {
  ValueRange box{.anchor = Vector::share(anchor)};
  Vec values = anchor != nullptr ? anchor : bridged;
  check(VecMin(values, nullptr, &box.lower));
  check(VecMax(values, nullptr, &box.upper));
  return box;
}

// The roots of the weights scale the rows of the operator and of the data.
void weigh(Gaps& gaps, Vec weights, DualityGap::Fit& entrywise) {
  entrywise.weights = copyOf(gaps.mask);
  double leastPositive = unbounded;
  {
    const Reading given(weights != nullptr ? weights : Vec{entrywise.weights});
    const Writing roots(gaps.mask);
    const Writing data(gaps.zeroed);
    for (std::size_t i = 0; i < data.size(); ++i) {
      if (roots[i] == 0) continue;
      leastPositive = std::min(leastPositive, given[i]);
      roots[i] = std::sqrt(given[i]);
      data[i] *= roots[i];
    }
  }
  check(VecPointwiseMult(entrywise.weights, gaps.mask, gaps.mask));
  check(VecMin(entrywise.weights, nullptr, &entrywise.least));
  check(VecMax(entrywise.weights, nullptr, &entrywise.most));
  entrywise.leastPositive = minOver(commOf(gaps.mask), leastPositive);
}

}  // namespace

DataFit fitTo(const Array& data, std::shared_ptr<Forward> forward, double ridge,
              FitOptions options) {
  const bool identity = forward == nullptr;
  if (identity) forward = createMask(data.values, nullptr);
  validateMagnitude(forward->spectrum);
  const Spectrum spectrum = forward->spectrum;
  DataFit fit;
  DualityGap::Fit entrywise{.term = nullptr, .ridge = ridge};
  if (options.weights != nullptr || hasGaps(data.values)) {
    Gaps gaps(data, options.limitInGaps);
    validateMagnitude(gaps.zeroed);
    fit.start = std::move(LeastSquares(forward, gaps.bridged, 0).backProjection);
    weigh(gaps, options.weights, entrywise);
    fit.function = std::make_shared<LeastSquares>(
        identity ? createMask(data.values, gaps.mask) : withoutRows(forward, gaps.mask),
        gaps.zeroed, ridge, std::move(options.tilt));
    entrywise.box = rangeOf(gaps.bridged, options.anchor);
  } else {
    validateMagnitude(data.values);
    fit.function =
        std::make_shared<LeastSquares>(forward, data.values, ridge, std::move(options.tilt));
    fit.start = Vector::share(fit.function->backProjection);
    fit.plain = identity && ridge == 0 && options.anchor == nullptr;
  }
  fit.anchor = Vector::share(options.anchor);
  fit.roughness = std::make_shared<Roughness>(data, std::sqrt(spectrum.highest));
  if (identity) {
    entrywise.term = std::make_shared<LeastSquaresTerm>(fit.function);
    fit.entrywise = std::make_shared<DualityGap::Fit>(std::move(entrywise));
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
          .start = Vector::share(fit_.start),
          .objectiveScale = fit_.roughness->objectiveScale(penalty)};
}

double WaveletRestoration::degreesOfFreedom(Penalty penalty, Vec solution) const {
  return waveletDegreesOfFreedom(solution, *wavelet_, penalty);
}

}  // namespace cosplit
