// The detail coefficients of an orthonormal wavelet transform, with a weight for each level.
#include <fmt/format.h>

#include <bit>

#include "cosplit/error.hpp"
#include "operators/wavelet/wavelet.hpp"
#include "petsc/shell.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {
namespace {

// The rows of the transform whose weight is 0.
Matrix unweightedRows(const std::shared_ptr<const Analysis>& wavelet) {
  const auto kept = std::ranges::count(Reading(wavelet->weights), 0.0);
  const auto forEachKept = [wavelet](auto visit) {
    const Reading weights(wavelet->weights);
    for (std::size_t j = 0, next = 0; j < weights.size(); ++j) {
      if (weights[j] == 0) visit(j, next++);
    }
  };
  const auto pick = [forEachKept](Vec all, Vec some) {
    const Reading from(all);
    const Writing to(some);
    forEachKept([&](std::size_t j, std::size_t k) { to[k] = from[j]; });
  };
  const auto spread = [forEachKept](Vec some, Vec all) {
    check(VecZeroEntries(all));
    const Reading from(some);
    const Writing to(all);
    forEachKept([&](std::size_t j, std::size_t k) { to[j] = from[k]; });
  };
  Vec weights = wavelet->weights;
  return productOf(createShell(commOf(weights), kept, ownedRange(weights).size(), pick, spread),
                   wavelet->matrix);
}

Analysis onArrays(const Regularised& problem, Vec layout, const Shape& shape) {
  WaveletOptions options;
  options.name = problem.prior.wavelet.value_or(options.name);
  if (!problem.prior.levelWeights.empty()) options.weights = problem.prior.levelWeights;
  Analysis analysis = createWavelet(commOf(layout), shape, options);
  const auto shared = std::make_shared<const Analysis>(Analysis{
      .matrix = Matrix::share(analysis.matrix), .weights = Vector::share(analysis.weights)});
  analysis.nullSpace = [shared] { return unweightedRows(shared); };
  return analysis;
}

// At an unknown boundary the kernel decides the levels that are left out.
void complete(PriorSpec& prior, Boundary boundary) {
  constexpr std::int64_t mostLevels = 40;
  const WaveletOptions usual;
  std::vector<double>& weights = prior.levelWeights;
  if (!prior.wavelet) prior.wavelet = usual.name;
  if (boundary == Boundary::unknown && !prior.levels && weights.empty()) return;
  const std::int64_t levels =
      prior.levels.value_or(std::ssize(weights.empty() ? usual.weights : weights));
  if (levels > mostLevels)
    throw InputError(fmt::format("-levels is past the limit of {}", mostLevels));
  if (!weights.empty() && std::ssize(weights) != levels)
    throw InputError(
        fmt::format("-level_weights has {} values, but -levels is {}", weights.size(), levels));
  if (weights.empty()) weights = halvingWeights(levels);
}

// The approximation has no penalty, so where it is finer than an unknown margin, nothing holds it.
std::string adaptTo(PriorSpec& prior, const Blurring& blur) {
  if (blur.boundary != Boundary::unknown) return "";
  const Kernel& kernel = blur.kernel;
  const auto margin =
      static_cast<std::uint64_t>(std::max({kernel.slices, kernel.rows, kernel.columns}) - 1);
  const std::int64_t enough = std::countr_zero(std::bit_ceil(margin));
  if (prior.levelWeights.empty())
    prior.levelWeights = halvingWeights(std::max(enough, std::ssize(WaveletOptions{}.weights)));
  if (std::ssize(prior.levelWeights) + 1 >= enough) return "";
  return fmt::format(
      "with so few levels, wavelets leave the unknown margin all but free, which can ruin the "
      "whole solution; take -levels {}, or -prior tv",
      enough);
}

}  // namespace

PriorType waveletPrior() {
  return {.name = "wavelet",
          .onArrays = onArrays,
          .orthonormal = true,
          .vanishingMoments = 1,
          .kind = Prior::wavelet,
          .defaultOf = ProblemKind::restore,
          .options = {"wavelet", "levels", "level_weights"},
          .complete = complete,
          .adaptTo = adaptTo,
          .aboutGaps = "wavelets cannot fill gaps wider than 2^levels, but -prior tv can"};
}

}  // namespace cosplit
