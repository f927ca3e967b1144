#include "io/result/record.hpp"

#include "cosplit/method.hpp"

namespace cosplit {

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
