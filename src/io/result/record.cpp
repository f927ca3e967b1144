#include "io/result/record.hpp"

#include "cosplit/method.hpp"

namespace cosplit {

double Record::valueOf(Score score) const {
  return std::array{notMeasured, heldOut, sure, whiteness, psnr}.at(
      static_cast<std::size_t>(score));
}

Point Record::resolved(Point point) const {
  if (point.chi == searchedFor) point.chi = chosenChi;
  if (point.mu == searchedFor) point.mu = chosenMu;
  return point;
}

Record recordOf(Split& split) {
  const Choice& choice = split.choice();
  const Constants& constants = choice.declared;
  const Outcome& outcome = split.outcome();
  return {.reason = outcome.reason,
          .fused = split.ranFused(),
          .solverUsed = choice.type->name,
          .iterations = outcome.iterations,
          .objective = outcome.objective,
          .errorBound = outcome.errorBound,
          .seconds = outcome.seconds,
          .tau = choice.step.tau,
          .rate = choice.step.rate.factor,
          .gap = choice.step.rate.gap,
          .rateObserved = outcome.observedRate,
          .alpha = constants.alpha,
          .beta = constants.beta,
          .rho = constants.rho,
          .objectiveBound = outcome.objectiveBound};
}

}  // namespace cosplit
