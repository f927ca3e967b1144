#include "problems/signal_denoising.hpp"

#include "operators/difference.hpp"
#include "petsc/vectors.hpp"
#include "problems/degrees_of_freedom.hpp"
#include "problems/signal_engine.hpp"
#include "terms/total_variation.hpp"

namespace cosplit {

SignalDenoising::SignalDenoising(Vec signal, Vec anchor)
    : data_(std::make_shared<Observation>(signal)),
      allPairs_(std::make_shared<Analysis>(createDifference(signal, Pairs::all, anchor))),
      evenPairs_(std::make_shared<Analysis>(createDifference(signal, Pairs::even, anchor))),
      oddPairs_(std::make_shared<Analysis>(createDifference(signal, Pairs::odd, anchor))),
      gradient_(std::make_shared<Gradient>(signal, Shape{sizeOf(signal)}, anchor)),
      fit_(std::make_shared<DualityGap::Fit>(
          DualityGap::Fit{std::make_shared<FidelityTerm>(data_)})) {
  validateMagnitude(signal);
}

Problem SignalDenoising::at(Penalty penalty) const {
  validate(penalty);
  const auto huberOn = [&](const std::shared_ptr<Analysis>& pairs) {
    return std::make_shared<HuberTerm>(pairs, penalty);
  };
  const auto prior = std::make_shared<TotalVariationTerm>(gradient_, penalty, 0);
  Problem problem{
      .splittings = {{"plain", std::make_shared<FidelityTerm>(data_), huberOn(allPairs_)},
                     {"odd/even", std::make_shared<FidelityTerm>(data_, huberOn(oddPairs_)),
                      huberOn(evenPairs_)},
                     {"total variation", std::make_shared<FidelityTerm>(data_), prior}},
      .start = Vector::share(data_->values),
      // They have no fused kernels for signals, and lprs needs fewer iterations anyway.
      .onRequest = {"fista", "pdhg"},
      .certificates = {std::make_shared<DualityGap>(fit_, prior)}};
  // At χ = 0 the start is the solution, and there is nothing to speed up.
  if (penalty.chi == 0 || gradient_->bias() != nullptr) return problem;
  problem.fusedEngine = [data = data_, penalty](const Choice& choice) {
    return createSignalEngine(data->values, choice, penalty);
  };
  return problem;
}

double SignalDenoising::degreesOfFreedom(Penalty penalty, Vec solution) const {
  return signalDegreesOfFreedom(solution, allPairs_->matrix, penalty);
}

}  // namespace cosplit
