#include "solver/methods/admm_penalties.hpp"

#include <algorithm>
#include <cmath>

namespace cosplit {
namespace {

// γ·‖K‖² at the start; 0 if nothing tells.
double stiffnessOf(const Summand& summand) {
  const Traits& traits = summand.term->traits();
  if (summand.penalty > 0) return summand.penalty * summand.normSquared;
  const double cocoercivity = traits.kink ? traits.kink->typicalCocoercivity : traits.cocoercivity;
  const double highest = cocoercivity > 0 ? 1 / cocoercivity : 0;
  const double lowest = std::max(traits.monotonicity, highest / 100);
  return summand.normSquared * (highest > 0 ? std::sqrt(highest) * std::sqrt(lowest) : lowest);
}

std::vector<double> stiffnessesOf(const Summation& summation) {
  std::vector<double> all;
  for (const Summand& summand : summation.summands()) all.push_back(stiffnessOf(summand));
  const double most = std::ranges::max(all);
  std::ranges::replace(all, 0.0, most > 0 ? most : 1);
  return all;
}

}  // namespace

bool isComposite(const Summand& summand) {
  return summand.map == nullptr && !summand.term->traits().hasResolvent &&
         summand.term->composite() != nullptr;
}

double AdmmPenalties::usualStep(const Summation& summation) {
  return 1 / std::ranges::max(stiffnessesOf(summation));
}

AdmmPenalties::AdmmPenalties(const Summation& summation, const Choice& choice)
    : first_(stiffnessesOf(summation)), tau_(choice.step.tau), fixed_(choice.imposed) {
  for (const Summand& summand : summation.summands()) {
    const double bound =
        isComposite(summand) ? summand.term->composite()->innerNormSquared() : summand.normSquared;
    normsSquared_.push_back(bound > 0 ? bound : 1);
  }
  const double scale = usualStep(summation) / tau_;
  for (std::size_t i = 0; i < first_.size(); ++i) first_[i] *= scale / normsSquared_[i];
}

void AdmmPenalties::reset(std::span<double> controls) const {
  controls[0] = 0;
  std::ranges::copy(first_, in(controls).begin());
}

bool AdmmPenalties::adapt(std::span<const double> controls) const {
  return !fixed_ && adaptsAt(static_cast<std::int64_t>(controls[0]));
}

double AdmmPenalties::factor(std::span<const double> controls, std::size_t summand,
                             const StepNorms& norms) const {
  return factorFor(norms, static_cast<std::int64_t>(controls[0]),
                   controls[1 + summand] / first_[summand]);
}

double AdmmPenalties::residual(std::span<const double> controls,
                               std::span<const StepNorms> norms) const {
  double length = 0;
  double gradient = 0;
  for (std::size_t i = 0; i < norms.size(); ++i) {
    const double share = norms[i].change / normsSquared_[i];
    length += share;
    gradient += share * std::pow(tau_ * controls[1 + i] * normsSquared_[i], 2);
  }
  return std::sqrt(std::max(length, gradient));
}

double AdmmPenalties::stateNorm(std::span<const double> controls, std::span<const StepNorms> norms,
                                double normOfX) const {
  double most = 0;
  for (std::size_t i = 0; i < norms.size(); ++i) {
    most = std::max(most, (normOfX + std::sqrt(norms[i].state / normsSquared_[i])) *
                              std::max(1.0, tau_ * controls[1 + i] * normsSquared_[i]));
  }
  return most;
}

}  // namespace cosplit
