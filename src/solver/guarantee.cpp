#include "solver/guarantee.hpp"

#include "terms/prior_term.hpp"

namespace cosplit {
namespace {

// A step rounds about sixteen times, each by at most ε/2 of a number the size of the state.
constexpr double roundingPerStep = 8 * epsilon;

double lengthPerForce(const Constants& constants) {
  return constants.beta > 0 ? 1 / lipschitzOfSum(constants) : constants.alpha;
}

}  // namespace

Guarantee::Guarantee(const Splitting& splitting, const Choice& choice, double offsets,
                     Method::Sensitivity sensitivity)
    : constants(choice.constants),
      provenance(splitting.provenance()),
      rate(choice.step.rate),
      contractive(choice.type->contractive),
      step(contractive ? choice.step.tau : lengthPerForce(constants)),
      gap(contractive ? rate.gap : step * constants.rho),
      dataSize(offsets),
      onSum(choice.type->needs.summands),
      typicalGradient(choice.type->tunesItself && splitting.summation ? splitting.summation->force
                                                                      : notMeasured),
      roundoffA_(epsilon * splitting.a->traits().roundoff),
      roundoffB_(epsilon * splitting.b->traits().roundoff) {
  const auto [magnification, stepOnA] = sensitivity;
  // The weight with which A and the data enter the residual: a resolvent damps the step.
  const double weight = contractive ? stepOnA / (1 + stepOnA * constants.rho) : step;
  const double gainOfA = constants.alpha > 0 ? weight / constants.alpha : 0;
  const Needs& needs = choice.type->needs;
  const bool solvesWithB =
      splitting.b->traits().solvesLinearSystem && (needs.resolventB || needs.resolventOfSum);
  const double gainOfB =
      solvesWithB ? (needs.resolventB ? step : weight) / choice.declared.beta : 0;
  roundingPerState_ = magnification * (roundingPerStep + roundoffB_) + roundoffA_;
  roundingPerEstimate_ = roundoffA_ * gainOfA + magnification * roundoffB_ * gainOfB;
  roundingOfData_ = (roundingPerStep + roundoffA_) * weight * offsets;
  if (!contractive && constants.beta == 0) kink_ = splitting.b->traits().kink;
}

// The matrices in A and B act on points within a residual of the estimate.
double Guarantee::rounding(const Measurement& now) const {
  const double size = now.estimateNorm;
  const double ofGap = kink_ && size + now.residual > 0
                           ? theory::forceOfGap(constants, 2 * roundingPerStep * kink_->slope,
                                                roundingOfGap(*kink_, size), size)
                           : 0;
  return step * ofGap + roundingPerState_ * (contractive ? now.stateNorm : size) +
         roundingPerEstimate_ * (now.estimateNorm + now.residual) + roundingOfData_;
}

double Guarantee::errorBound(const Measurement& now) const {
  if (!(gap > 0)) return unbounded;
  // The second `inexact` is for the estimate itself, which may come from an inner solve.
  return (now.residual + rounding(now) + now.inexact) / gap + now.inexact;
}

double Guarantee::roundingOfGradient(double norm) const {
  return (roundingPerStep + roundoffA_) * (norm / constants.alpha + dataSize) +
         (roundingPerStep + roundoffB_) * norm / constants.beta;
}

}  // namespace cosplit
