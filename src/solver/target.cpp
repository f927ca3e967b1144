#include "solver/target.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/vectors.hpp"
#include "solver/guarantee.hpp"

namespace cosplit {
namespace {

// Without a rate nothing predicts the count; these only order a plan and end a hopeless solve.
constexpr std::int64_t guessWithoutRate = 10'000;
constexpr std::int64_t capWithoutRate = 1'000'000;

}  // namespace

Target::Target(const Tolerances& tolerances, const Problem& problem, bool kinked,
               const Summation* summation)
    : tolerances_(tolerances),
      spread_(tolerances.scale == Scale::spread ? problem.spread : unbounded),
      originNorm_(problem.origin != nullptr ? norm(problem.origin) : 0),
      objectiveShare_(objectiveShare(tolerances, kinked)),
      objectiveScale_(problem.objectiveScale) {
  if (summation != nullptr && !std::isnan(summation->objectiveScale))
    objectiveScale_ = summation->objectiveScale;
}

// Where the engine has not measured it, this errs downwards.
double Target::solutionNorm(const Measurement& now) const {
  return std::isnan(now.solutionNorm) ? std::abs(originNorm_ - now.estimateNorm) : now.solutionNorm;
}

double Target::scale(const Measurement& now) const {
  return std::min(solutionNorm(now), spread_);
}

double Target::tolerance(const Measurement& now) const {
  return std::max(tolerances_.absolute, tolerances_.relative * scale(now));
}

double Target::outputRounding(const Measurement& now) const {
  return originNorm_ > 0 ? epsilon * (originNorm_ + now.estimateNorm) : 0;
}

// The room for the output's rounding is the same with and without an origin, so that an offset
// changes no iteration. Where it is too little, that rounding is admissible by itself.
double Target::goal(const Measurement& now) const {
  return tolerance(now) * (std::isfinite(spread_) || originNorm_ > 0 ? 15.0 / 16 : 1);
}

double Target::admissible(const Measurement& now) const {
  const double held = std::min(32 * epsilon, tolerances_.relative) * solutionNorm(now);
  return std::max(tolerance(now), std::min(held, resolution()));
}

double Target::admissibleAtFloor(const Measurement& now) const {
  const double varying =
      std::max(std::min(now.estimateNorm, solutionNorm(now)), std::isfinite(spread_) ? spread_ : 0);
  return std::max(admissible(now), std::min(tolerances_.relative * varying, resolution()));
}

double Target::objectiveTolerance(const Measurement& now) const {
  return watchesObjective() && std::isfinite(now.objective)
             ? objectiveShare_ * std::min(std::abs(now.objective), objectiveScale_)
             : notMeasured;
}

double Target::objectiveShortfall(const Measurement& now, double bound,
                                  Certificate::Trimmed trimmed, bool atFloor) const {
  if (std::isnan(objectiveTolerance(now))) return notMeasured;
  const auto ratio = [](double found, double allowed) { return found > 0 ? found / allowed : 0; };
  const double ofTrimmed = atFloor ? std::max(objectiveShare_, 1e-2) * trimmed.objective
                                   : objectiveShare_ * std::min(trimmed.objective, objectiveScale_);
  return std::max(ratio(bound, objectiveShare_ * std::abs(now.objective)),
                  ratio(std::min(bound, trimmed.bound), ofTrimmed));
}

double objectiveShare(const Tolerances& tolerances, bool kinked) {
  return tolerances.objective.value_or(kinked && !runsToCap(tolerances) ? 1e-4 : 0);
}

bool runsToCap(const Tolerances& tolerances) {
  return tolerances.relative == 0 && tolerances.absolute == 0 &&
         tolerances.objective.value_or(0) == 0;
}

std::int64_t iterationsToTolerance(Rate rate, const Tolerances& tolerances) {
  if (!rate.contracts()) return guessWithoutRate;
  return std::max<std::int64_t>(1, rate.iterationsFor(std::max(tolerances.relative, epsilon)));
}

std::int64_t iterationCap(Rate rate, const Tolerances& tolerances) {
  if (tolerances.maxIterations) return *tolerances.maxIterations;
  if (!rate.contracts()) return capWithoutRate;
  // The bound can start 2/(1 − r) times above the error, and the solution can be far smaller than
  // the start.
  const double reduction = std::clamp(tolerances.relative, epsilon, 1e-4) * rate.gap / 2;
  return std::min(neverIterations, 2 * rate.iterationsFor(reduction) + 100);
}

}  // namespace cosplit
