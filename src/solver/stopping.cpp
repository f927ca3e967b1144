#include "solver/stopping.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "petsc/vectors.hpp"

namespace cosplit {

std::string_view toString(Reason reason) {
  switch (reason) {
    case Reason::pending:
      return "pending";
    case Reason::certified:
      return "certified";
    case Reason::smallResidual:
      return "small_residual";
    case Reason::objectiveCertified:
      return "objective_certified";
    case Reason::accepted:
      return "accepted";
    case Reason::iterationCap:
      return "iteration_cap";
    case Reason::stagnated:
      return "stagnated";
    case Reason::diverged:
      return "diverged";
    case Reason::failed:
      return "failed";
  }
  return "unknown";
}

Stopping::Stopping(const Problem& problem, const Splitting& splitting, const Guarantee& guarantee,
                   const Tolerances& tolerances)
    : guarantee_(guarantee),
      prover_(problem, splitting, guarantee),
      target_(tolerances, problem, guarantee.constants.beta == 0, splitting.summation.get()),
      cap_(iterationCap(guarantee.rate, tolerances)),
      startNorm_(guarantee.rate.contracts() ? 0 : norm(problem.start)),
      gradientScale_(problem.gradientScale) {}

Bounds Stopping::ofOutput(const Measurement& now, const Bounds& proven) const {
  return prover_.widened(proven, target_.outputRounding(now), now.objective);
}

// Eight times for each doubling of the count, so that they cost little and waste an eighth at most.
// The gap of a sum takes as long as twenty iterations, so it is asked less often.
bool Stopping::wantsEstimate(std::int64_t first, std::int64_t last) const {
  const auto doubling =
      static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(first)));
  const Schedule schedule =
      guarantee_.onSum
          ? Schedule::every(first <= 64 ? 16 : std::max<std::int64_t>(64, doubling / 4))
          : Schedule::thinning();
  if (runsToCap(target_.tolerances()) || schedule.next(first) > last) return false;
  return (target_.watchesObjective() && (prover_.boundsObjective() || guessesGap())) ||
         (!guarantee_.rate.contracts() && prover_.boundsError());
}

bool Stopping::needsFinalCertificate(Reason reason) const {
  return reason != Reason::certified &&
         !(runsToCap(target_.tolerances()) && guarantee_.rate.contracts());
}

// Residuals obey res_{k+1} ≤ r·res_k + the errors of both steps.
bool Stopping::contradictsRate(const Measurement& now, const Measurement& before) const {
  if (!guarantee_.contractive || guarantee_.onSum || now.iteration == 0) return false;
  const std::int64_t steps = now.iteration - before.iteration;
  const double noise =
      guarantee_.rounding(now) + now.inexact + guarantee_.rounding(before) + before.inexact;
  constexpr double summationSlack = 1 + 1e-9;
  return now.residual > summationSlack * guarantee_.rate.after(steps) * before.residual +
                            static_cast<double>(steps) * noise;
}

double Stopping::objectiveShortfall(const Measurement& now, const Bounds& proven,
                                    bool atFloor) const {
  return target_.objectiveShortfall(now, ofOutput(now, proven).objective, prover_.trimmed(),
                                    atFloor);
}

bool Stopping::guessesGap() const {
  return guarantee_.constants.beta == 0 && (!guarantee_.contractive || guarantee_.onSum) &&
         !prover_.boundsObjective();
}

bool Stopping::awaitsGap() const {
  return guarantee_.constants.beta == 0 && !guarantee_.rate.contracts() &&
         target_.watchesObjective() && prover_.boundsObjective();
}

double Stopping::objectiveGoal(const Measurement& now) const {
  return target_.objectiveTolerance(now);
}

Reason Stopping::verdictWithRate(const Measurement& now, double floor, const Trail& trail) const {
  const double goal = target_.goal(now);
  // Here the constants are estimates, or a certificate would have said so.
  if (guarantee_.errorBound(now) <= goal) return Reason::smallResidual;
  if (now.residual <= floor && floor > goal * guarantee_.gap) return Reason::stagnated;
  // Rounding can also hold the iteration in a cycle well above the floor.
  const std::int64_t patience =
      guarantee_.rate.iterationsFor((guarantee_.contractive ? 1 : guarantee_.gap) / 16) + 8;
  const bool stuck =
      now.residual >= trail.halvedTo / 2 && now.iteration - trail.halvedAt > patience;
  return stuck ? Reason::stagnated : Reason::pending;
}

Stopping::ResidualGoals Stopping::residualGoals(const Measurement& now, const Trail& trail) const {
  const double relative = target_.tolerances().relative;
  const double spread = target_.spread();
  // An outlier inflates the first gradient, but not the one that the spread stands for.
  const double first = std::min(
      gradientScale_, (now.iteration == 0 ? now.residual : trail.firstResidual) / guarantee_.step);
  return {relative * std::max(target_.scale(now), std::min(startNorm_, spread)),
          relative *
              std::min(std::isnan(guarantee_.typicalGradient) ? first : guarantee_.typicalGradient,
                       spread / guarantee_.constants.alpha)};
}

// A short step makes any residual small, and a long one any residual over the step. So it has to be
// small both as a length and as a gradient.
double Stopping::largestResidual(ResidualGoals goals) const {
  const double absolute = target_.tolerances().absolute;
  return std::min(std::max(absolute, goals.length),
                  guarantee_.step * std::max(absolute, goals.gradient));
}

Reason Stopping::verdictWithoutRate(const Measurement& now, const Bounds& proven, double floor,
                                    const Trail& trail) const {
  const Constants& constants = guarantee_.constants;
  const ResidualGoals goals = residualGoals(now, trail);
  const bool stalled = now.iteration > 2 * trail.halvedAt + 1000;
  // A bound on the error is waited for only while the iteration gets on.
  const bool awaitsBound =
      prover_.boundsError() && !stalled && now.residual > floor && now.iteration < cap_;
  if (now.residual + floor <= largestResidual(goals) && !awaitsBound && !awaitsGap())
    return Reason::smallResidual;
  // Under a huge step, summands that still disagree would pass for a small gradient.
  const double step =
      constants.alpha > 0 ? std::min(guarantee_.step, 100 * constants.alpha) : guarantee_.step;
  const double guessedGap = (now.residual + floor) / step * now.estimateNorm;
  // A gap that is infinite now may yet become finite.
  const bool unproven =
      guessesGap() || ((guarantee_.onSum || awaitsGap()) && std::isinf(proven.objective));
  if (unproven && now.estimateNorm > 0 &&
      guessedGap * (guessesGap() ? 1 : 300) <= target_.objectiveTolerance(now))
    return Reason::smallResidual;
  // The solve for x magnifies rounding by as much as the penalties lie apart.
  if (guarantee_.onSum && stalled && now.residual <= 1e4 * floor) return Reason::stagnated;
  if (now.residual > floor) return Reason::pending;

  // A start that was right already has no first residual to improve on. The floor then has to be
  // small beside the gradients that balance in the solution.
  const double balanced = guarantee_.dataSize > 0
                              ? guarantee_.dataSize
                              : now.estimateNorm / std::max(constants.alpha, constants.beta);
  const double share =
      std::min(target_.tolerances().relative, target_.resolution() / now.estimateNorm);
  return floor <= largestResidual(
                      {std::max(goals.length, share * now.estimateNorm), share * balanced})
             ? Reason::smallResidual
             : Reason::stagnated;
}

Reason Stopping::verdictOnAccuracy(const Measurement& now, const Bounds& proven,
                                   const Trail& trail) const {
  // No iteration improves on the rounding of the output.
  if (proven.error <= target_.goal(now)) return conclude(Reason::stagnated, now, proven);
  if (objectiveShortfall(now, proven) <= 1) return Reason::objectiveCertified;
  // An inner solve that missed its request has reached its own floor.
  const double floor =
      guarantee_.rounding(now) + (now.inexact > innerAccuracy(trail) ? now.inexact : 0);
  return guarantee_.rate.contracts() ? verdictWithRate(now, floor, trail)
                                     : verdictWithoutRate(now, proven, floor, trail);
}

Reason Stopping::judge(const Measurement& now, const Bounds& proven, Trail& trail) const {
  Reason reason = Reason::pending;
  if (!std::isfinite(now.residual + now.stateNorm + now.inexact) ||
      contradictsRate(now, trail.last)) {
    reason = Reason::diverged;
  } else if (!runsToCap(target_.tolerances())) {
    reason = verdictOnAccuracy(now, proven, trail);
  }
  if (reason == Reason::pending && now.iteration >= cap_) reason = Reason::iterationCap;

  if (now.iteration == 0) trail.firstResidual = now.residual;
  if (now.iteration == 0 || now.residual < trail.halvedTo / 2) {
    trail.halvedAt = now.iteration;
    trail.halvedTo = now.residual;
  }
  trail.last = now;
  return reason;
}

Reason Stopping::conclude(Reason reason, const Measurement& now, const Bounds& proven) const {
  if (reason == Reason::diverged || runsToCap(target_.tolerances())) return reason;
  const bool atFloor = reason == Reason::stagnated;
  if (ofOutput(now, proven).error <=
      (atFloor ? target_.admissibleAtFloor(now) : target_.admissible(now)))
    return Reason::certified;
  // A small residual ends a solve that awaits its gap only at the floor.
  const bool gapAtFloor = atFloor || (reason == Reason::smallResidual && awaitsGap());
  const bool hopeless = reason == Reason::iterationCap && !target_.tolerances().maxIterations;
  if (objectiveShortfall(now, proven, gapAtFloor || hopeless) <= 1)
    return Reason::objectiveCertified;
  if (gapAtFloor && awaitsGap() && std::isfinite(proven.objective)) return Reason::stagnated;
  const bool blurred = target_.outputRounding(now) > target_.admissible(now);
  return reason == Reason::smallResidual && blurred ? Reason::stagnated : reason;
}

std::int64_t Stopping::iterationsToGo(const Trail& trail) const {
  const Measurement& last = trail.last;
  const std::int64_t untilCap = std::max<std::int64_t>(1, cap_ - last.iteration);
  if (runsToCap(target_.tolerances()) || !guarantee_.rate.contracts()) return untilCap;
  const double room = target_.goal(last) * guarantee_.gap - guarantee_.rounding(last);
  const double goal = room > 0 ? room : guarantee_.rounding(last);
  return std::clamp<std::int64_t>(guarantee_.rate.iterationsFor(goal / last.residual), 1, untilCap);
}

Shortfall Stopping::shortfall(const Measurement& now, const Bounds& proven,
                              const Trail& trail) const {
  if (runsToCap(target_.tolerances())) return {};
  if (awaitsGap()) return {.ofObjective = objectiveShortfall(now, proven)};
  return {guarantee_.rate.contracts() ? guarantee_.errorBound(now) / target_.goal(now)
                                      : now.residual / largestResidual(residualGoals(now, trail)),
          objectiveShortfall(now, proven)};
}

double Stopping::innerAccuracy(const Trail& trail) const {
  if (std::isnan(trail.last.residual)) return 0;
  const Rate& rate = guarantee_.rate;
  return (rate.contracts() ? guarantee_.gap * rate.factor / 20 : 1e-3) * trail.last.residual;
}

}  // namespace cosplit
