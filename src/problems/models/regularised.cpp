#include "problems/models/regularised.hpp"

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/centring.hpp"
#include "problems/models/framed.hpp"
#include "problems/models/gaps.hpp"
#include "problems/models/signal_denoising.hpp"
#include "problems/models/sum.hpp"
#include "problems/models/weights.hpp"

namespace cosplit {
namespace {

// ½‖x − z‖² plus total variation, and nothing else.
bool isPlainDenoising(const Regularised& problem) {
  const auto* variation = std::get_if<VariationOptions>(&problem.prior);
  return variation != nullptr && variation->epsilon == 0 && !variation->primalDual &&
         !problem.forward && problem.ridge == 0;
}

bool needsSum(const Regularised& problem) {
  const auto* variation = std::get_if<VariationOptions>(&problem.prior);
  if (!hasTwoTerms(problem) && variation != nullptr && variation->primalDual) {
    throw InputError(
        "-form primal_dual takes only least squares, without -boundary, bounds, weights or "
        "positions; leave it out");
  }
  return !hasTwoTerms(problem);
}

// A periodic blur is far faster as a sum.
std::shared_ptr<const Model> withAnySum(std::shared_ptr<const Model> model,
                                        const Regularised& problem, const Array& centred,
                                        Vec origin) {
  const auto* variation = std::get_if<VariationOptions>(&problem.prior);
  if (!problem.blur || (variation != nullptr && variation->primalDual)) return model;
  return withSummedSplitting(std::move(model), problem, centred, origin);
}

std::shared_ptr<const Model> createModel(const Regularised& problem, const Array& data, bool gaps,
                                         FitOptions options, double level = 0) {
  if (problem.unknown.isSignal() && isPlainDenoising(problem)) {
    const Sampling sampling{Vector::share(problem.weights), problem.spacing.share(), level};
    return std::make_shared<SignalDenoising>(data.values, options.anchor, sampling, gaps,
                                             problem.onlyDirect);
  }
  DataFit fit = fitTo(data, problem.forward, problem.ridge, std::move(options));
  if (const auto* wavelet = std::get_if<WaveletOptions>(&problem.prior)) {
    return std::make_shared<WaveletRestoration>(
        std::move(fit), createWavelet(commOf(data.values), problem.unknown, *wavelet));
  }
  return std::make_shared<TotalVariation>(
      std::move(fit), problem.unknown, std::get<VariationOptions>(problem.prior), problem.spacing);
}

// How far a start in a gap of an image may lie from the level. An outlier beside the gap would
// otherwise start it so far off that it takes for ever to come back.
double limitInGaps(const Regularised& problem, double spread) {
  if (problem.unknown.isSignal() || problem.forward) return unbounded;
  return 100 * spread / std::sqrt(static_cast<double>(problem.unknown.size()));
}

// Under a peak, the data can be flat to any number of digits. What the penalty does to it then
// gives the scale, up to a hundredth of the data's `size`. Denoising moves no value by more than a
// few χ, so a scale far above that would pass the data itself, however much of it is large.
Framed::Spread spreadAt(const Regularised& problem, double ofData, double size) {
  double curvature = (problem.forward ? problem.forward->spectrum.highest : 1) + problem.ridge;
  if (problem.weights != nullptr) curvature = typicalWeight(problem.weights);
  const double gain = problem.weights != nullptr ? 1 : std::sqrt(curvature);
  const double perChi = 0.1 * std::sqrt(static_cast<double>(problem.unknown.size())) / curvature;
  return [=, denoises = !problem.forward && problem.ridge == 0](Penalty penalty) {
    const double moved = perChi * penalty.chi;
    if (denoises && moved > 0 && std::isfinite(ofData) && ofData > 1e4 * moved)
      return std::max(1e4 * moved, std::min(ofData, 1e-7 * size));
    return std::max(ofData, std::min(moved, 0.01 * size / gain));
  };
}

// Total variation moves no value by more than a few χ, however large it is. So the unknown less the
// data is small everywhere, and outliers cost it no digits.
Frame frameOfData(const Regularised& problem, const Centred& centred, bool gaps) {
  Vector anchor = copyOf(problem.data.values);
  const Array change{problem.data.shape, duplicate(anchor)};
  if (gaps) {
    const Vector filled =
        std::move(Gaps(centred.data, limitInGaps(problem, centred.spread)).bridged);
    if (centred.origin != nullptr) combine(filled, 1, filled, 1, centred.origin);
    const Reading guess(filled);
    const Writing base(anchor);
    const Writing values(change.values);
    for (std::size_t i = 0; i < base.size(); ++i) {
      if (std::isnan(base[i])) values[i] = std::exchange(base[i], guess[i]);
    }
  }
  auto model = createModel(problem, change, gaps, {.anchor = anchor});
  return {std::move(model), std::move(anchor)};
}

// What plain denoising needs to make that frame later.
struct Kept {
  Kept(const Regularised& given, Centred taken)
      : data{given.data.shape, Vector::share(given.data.values)},
        weights(Vector::share(given.weights)),
        problem{.data = data,
                .unknown = given.unknown,
                .prior = given.prior,
                .weights = weights,
                .spacing = given.spacing.share()},
        centred(std::move(taken)) {}

  Array data;
  Vector weights;
  Regularised problem;
  Centred centred;
};

}  // namespace

bool hasTwoTerms(const Regularised& problem) {
  const bool sampled = problem.weights != nullptr || problem.spacing.steps != nullptr;
  return problem.loss.name == LossOptions{}.name && std::isinf(problem.lower) &&
         std::isinf(problem.upper) && (!problem.blur || problem.blur->periodic) &&
         (!sampled || (problem.unknown.isSignal() && isPlainDenoising(problem)));
}

std::shared_ptr<const Model> createPlainModel(const Regularised& problem) {
  if (needsSum(problem)) return createSummedModel(problem, false);
  const bool gaps = problem.mayHaveGaps && hasGaps(problem.data.values);
  return withAnySum(createModel(problem, problem.data, gaps, {}), problem, problem.data, nullptr);
}

std::shared_ptr<const Model> createCentredModel(const Regularised& problem, double tolerance) {
  if (needsSum(problem)) return createSummedModel(problem, true);
  const bool gaps = problem.mayHaveGaps && hasGaps(problem.data.values);
  if (problem.forward) validateMagnitude(problem.forward->spectrum);
  Centred centred = centre(problem.data, problem.forward.get(), problem.ridge);
  if (centred.origin != nullptr) validateMagnitude(centred.origin);
  const double size = gaps ? norm(Gaps(centred.data).zeroed) : norm(centred.data.values);
  const Framed::Spread spread = spreadAt(problem, centred.spread, size);
  FitOptions options{.tilt = std::move(centred.tilt),
                     .limitInGaps = limitInGaps(problem, centred.spread)};
  double level = 0;
  if (centred.origin != nullptr) check(VecMax(centred.origin, nullptr, &level));
  auto model = std::make_shared<Framed>(
      Frame{withAnySum(createModel(problem, centred.data, gaps, std::move(options), level), problem,
                       centred.data, centred.origin),
            Vector::share(centred.origin)},
      spread);
  if (!isPlainDenoising(problem) || size <= 30 * centred.spread) return model;

  // That frame has no fused kernels, so it is for the points whose floor of rounding is too high.
  const bool leveraged = problem.unknown.isSignal() && !gaps;
  const double stiffness = 1 / (problem.spacing.shortest * typicalWeight(problem.weights));
  const auto kept = std::make_shared<const Kept>(problem, std::move(centred));
  const auto create = [=] { return frameOfData(kept->problem, kept->centred, gaps); };
  model->addFrame(create, [=](Penalty penalty) {
    const double conditioning = 1 + stiffness * penalty.chi / penalty.mu;
    const double floor =
        32 * PETSC_MACHINE_EPSILON * size * (leveraged ? std::sqrt(conditioning) : conditioning);
    return penalty.mu > 0 && tolerance > 0 && size > 30 * spread(penalty) &&
           floor > tolerance * spread(penalty);
  });
  return model;
}

}  // namespace cosplit
