#include "problems/models/signal_denoising.hpp"

#include "operators/difference.hpp"
#include "petsc/vectors.hpp"
#include "problems/engines/signal_engine.hpp"
#include "terms/masked_pairs.hpp"
#include "terms/total_variation.hpp"

namespace cosplit {

SignalDenoising::SignalDenoising(Vec signal, Vec anchor, const Sampling& sampling, bool gaps,
                                 bool onlyDirect)
    : signal_(Vector::share(signal)),
      anchor_(Vector::share(anchor)),
      spacing_(sampling.spacing.share()) {
  const Array data{{sizeOf(signal)}, Vector::share(signal)};
  gradient_ = std::make_shared<Gradient>(signal, data.shape, anchor, sampling.spacing);
  if (gaps || sampling.weights != nullptr) {
    fit_ = fitTo(data, nullptr, 0, {.anchor = anchor, .weights = sampling.weights});
  } else {
    validateMagnitude(signal);
    data_ = std::make_shared<Observation>(signal);
    fit_.start = Vector::share(signal);
    fit_.plain = anchor == nullptr && sampling.spacing.steps == nullptr;
    fit_.entrywise =
        std::make_shared<DualityGap::Fit>(DualityGap::Fit{std::make_shared<FidelityTerm>(data_)});
    fit_.roughness = std::make_shared<Roughness>(data, 1);
  }
  if (anchor == nullptr) exact_ = std::make_shared<ExactSignal>(signal, sampling, gaps);
  if (exact_ && onlyDirect) fit_.roughness->leaveUnmeasured();
}

const std::shared_ptr<Analysis>& SignalDenoising::differences(Pairs pairs) const {
  std::shared_ptr<Analysis>& made = differences_[pairs];
  if (!made) made = std::make_shared<Analysis>(createDifference(signal_, pairs, anchor_, spacing_));
  return made;
}

// The odd and even pairs give every method a splitting, but only of a smooth penalty.
std::vector<Splitting> SignalDenoising::splittingsAt(Penalty penalty,
                                                     const std::shared_ptr<Term>& prior) const {
  const auto huberOn = [&](const std::shared_ptr<Analysis>& pairs) {
    return std::make_shared<HuberTerm>(pairs, penalty);
  };
  if (!data_) {
    Splitting plain{"plain", std::make_shared<LeastSquaresTerm>(fit_.function), prior};
    if (penalty.mu == 0) return {plain};
    return {plain,
            {"odd/even",
             std::make_shared<MaskedPairsTerm>(fit_.function, differences(Pairs::odd), penalty),
             huberOn(differences(Pairs::even))}};
  }
  Splitting composite{"total variation", std::make_shared<FidelityTerm>(data_), prior};
  if (penalty.mu == 0) return {composite};
  return {{"plain", std::make_shared<FidelityTerm>(data_), huberOn(differences(Pairs::all))},
          {"odd/even", std::make_shared<FidelityTerm>(data_, huberOn(differences(Pairs::odd))),
           huberOn(differences(Pairs::even))},
          composite};
}

Problem SignalDenoising::at(Penalty penalty) const {
  validate(penalty);
  penalty = effective(penalty, gradient_->normSquared());
  const auto prior =
      std::make_shared<TotalVariationTerm>(gradient_, penalty, 0, fit_.roughness->at(penalty));
  Problem problem{.splittings = splittingsAt(penalty, prior),
                  .start = Vector::share(fit_.start),
                  .certificates = {std::make_shared<DualityGap>(fit_.entrywise, prior)},
                  .direct = exact_ ? exact_->solverAt(penalty) : nullptr,
                  .objectiveScale = fit_.roughness->objectiveScale(penalty)};
  if (penalty.mu == 0 || !data_) return problem;
  // They have no fused kernels for signals, and lprs needs fewer iterations anyway.
  problem.onRequest = {"fista", "pdhg"};
  // At χ = 0 the start is the solution, and there is nothing to speed up.
  if (penalty.chi == 0 || !fit_.plain) return problem;
  problem.fusedEngine = [data = data_, penalty](const Choice& choice) {
    return createSignalEngine(data->values, choice, penalty);
  };
  return problem;
}

double SignalDenoising::degreesOfFreedom(Penalty penalty, Vec solution) const {
  return exact_->degreesOfFreedom(penalty, solution);
}

}  // namespace cosplit
