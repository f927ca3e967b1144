#include <algorithm>
#include <numeric>
#include <sstream>

#include "posed.hpp"
#include "sum_case.hpp"
#include "trial.hpp"

namespace campaign {

using namespace cosplit;

namespace {

// The same problem in other units, and for a blur or none, with an offset.
struct Disguise {
  double unit = 1;
  double offset = 0;
  double ofObjective = 1;

  [[nodiscard]] double of(double x) const { return unit * (x + offset); }
};

Disguise disguise(SumCase& all, Dice& dice) {
  Case& given = all.given;
  Disguise how;
  if (dice.chance(0.3)) how.unit = std::exp2(std::round(dice.uniform(-100, 100)));
  const bool quadratic = all.fit.loss == "squares" || all.fit.loss == "huber";
  const bool uniform = given.kind == Kind::identity || given.kind == Kind::blur;
  if (uniform && all.fit.loss != "poisson" && given.ridge == 0 && given.prior != "matrix" &&
      dice.chance(0.2))
    how.offset = 1e4;
  const Values& taps = given.kernel.entries;
  const double gain = taps.empty() ? 1 : std::reduce(taps.begin(), taps.end());
  for (double& value : given.data) value = how.unit * (value + gain * how.offset);
  how.ofObjective = quadratic ? how.unit * how.unit : how.unit;
  given.chi *= how.ofObjective / how.unit;
  given.mu *= how.unit;
  for (double* weight : {&given.ridge, &given.epsilon})
    *weight *= how.ofObjective / (how.unit * how.unit);
  return how;
}

void complete(JobSpec& spec, const SumCase& all, const Disguise& how, Dice& dice) {
  spec.weights.shape = spec.input.shape;
  spec.fit.loss = all.fit.loss;
  if (all.fit.loss == "huber") spec.fit.lossScale = how.unit * all.fit.scale;
  if (all.given.kind == Kind::blur) spec.set("boundary", all.boundary);
  if (std::isfinite(all.fit.lower)) spec.bounds.lower = how.of(all.fit.lower);
  if (std::isfinite(all.fit.upper)) spec.bounds.upper = how.of(all.fit.upper);
  spec.split.fused = dice.chance(0.7);
}

void randomiseRun(Split& split, const SumCase& all, Dice& dice) {
  const bool tuned = all.given.kind == Kind::identity || all.given.kind == Kind::blur;
  const std::vector<std::string> names = split.applicableTypes();
  split.setType(std::ranges::count(names, "dys") > 0 && dice.chance(0.25) ? "dys"
                : dice.chance(0.3)                                        ? "auto"
                                                                          : "admm");
  Tolerances tolerances;
  const double most = tuned ? 4000 : 500;
  tolerances.maxIterations = std::lround(dice.chance(0.8) ? most : dice.logUniform(0.1, most));
  if (split.boundsObjective() && dice.chance(0.4))
    tolerances.objective = dice.logUniform(1e-8, 0.1);
  split.setTolerances(tolerances);
}

// The steps of the data are of order 1, and χ moves a value by about χ. There may be many
// minimisers, so the way to the oracle's counts only if the objective falls along it by a hundredth
// of the prior's pull.
bool isFar(const Values& difference, const Values& best, double excess, double chi) {
  double farthest = 0;
  double way = 0;
  for (std::size_t i = 0; i < best.size(); ++i) {
    farthest = std::max(farthest, std::abs(difference[i]) / (2 + chi + std::abs(best[i])));
    way += std::abs(difference[i]);
  }
  return chi > 0 && farthest > 0.1 && excess > 0.01 * chi * way;
}

std::string faultOfTighter(const JobSpec& spec, Split& split, Dice& dice) {
  const Outcome loose = split.outcome();
  Tolerances tolerances = split.tolerances();
  if (split.choice().declared.beta == 0 && split.boundsObjective()) {
    tolerances.objective = tolerances.objective.value_or(1e-4) / dice.logUniform(1, 100);
  } else {
    tolerances.relative /= dice.logUniform(1, 100);
  }
  tolerances.maxIterations = loose.iterations;
  // An operator's inner solves remember the last solve, so this one gets its own.
  const Job job(PETSC_COMM_WORLD, spec);
  Split tight = job.createSplit({spec.grid.chi[0], spec.grid.mu[0]});
  tight.setType(split.choice().type->name);
  tight.setTolerances(tolerances);
  tight.solve(duplicate(tight.problem().start));
  const bool sooner = converged(tight.reason()) && tight.outcome().iterations < loose.iterations;
  return sooner ? "a tighter tolerance stopped sooner" : "";
}

std::string faultOf(const SumCase& all, const Disguise& how, const Split& split, Values solution,
                    Finding& finding) {
  const Outcome& outcome = split.outcome();
  if (outcome.reason == Reason::diverged) return "it diverged without cause";
  if (std::isnan(outcome.errorBound + outcome.objectiveBound)) return "a bound is NaN";
  for (double& value : solution) {
    if (!(value >= how.of(all.fit.lower) && value <= how.of(all.fit.upper)))
      return "a value lies outside the bounds";
    value = value / how.unit - how.offset;
  }
  const Barrier oracle(all.whole, all.fit);
  const Values best = oracle.minimiser();
  const double minimum = oracle.value(best);
  const double objective = outcome.objective / how.ofObjective;
  if (std::isinf(objective)) return converged(outcome.reason) ? "its objective is infinite" : "";
  // The oracle's digits, and those that the offset has cost the data.
  const double slack = (how.offset > 0 ? 1e-9 : 1e-11) * (1 + objective);
  const double excess = objective - minimum;
  const double bound = outcome.objectiveBound / how.ofObjective;
  finding.excessShare = excess > slack ? excess / bound : 0;
  if (excess > bound + slack) return "the excess is above its bound";
  finding.unjudged = excess < -1e-6 * (1 + minimum);
  if (outcome.reason == Reason::objectiveCertified &&
      bound > split.tolerances().objective.value_or(1e-4) * objective)
    return "its objective is certified above the tolerance";
  const double asked = std::max(1e-4, split.tolerances().objective.value_or(0));
  // Without a prior, no residual shows a minimiser that lies far out along an all but flat
  // direction.
  const bool illPosed = all.whole.chi == 0 && normOf(best) > 1000 * normOf(solution);
  if (converged(outcome.reason) && !illPosed && excess > 10 * asked * minimum + 1e-5)
    return "it calls a useless answer converged";
  if (solution.size() != best.size()) return "";
  if (!(std::abs(oracle.value(solution) - objective) <= 100 * slack))
    return "the objective is not that of the solution";
  const double errorBound = outcome.errorBound / how.unit;
  std::ranges::transform(solution, best, solution.begin(), std::minus());
  if (converged(outcome.reason) && asked == 1e-4 &&
      isFar(solution, best, excess - slack, all.whole.chi * all.whole.gainOfPrior))
    return "it converged far from the minimiser";
  // The oracle's own small ridge pulls a huge solution in, and its barrier a light value.
  const double rho =
      split.problem().splittings.back().constants().rho * how.unit * how.unit / how.ofObjective;
  const double ofOracle = 1e-3 + 1e-13 * normOf(best) / rho + std::sqrt(1e-11 / rho);
  return normOf(solution) > errorBound + ofOracle ? "the error is above its bound" : "";
}

Finding tryCase(SumCase all, Dice& dice, bool anySolver) {
  Finding finding{all.family()};
  const Disguise how = disguise(all, dice);
  Posed posed(all.given);
  complete(posed.spec, all, how, dice);
  if (all.fit.loss == "poisson") all.fit.lower = std::max(all.fit.lower, 0.0);
  const Job job(PETSC_COMM_WORLD, posed.spec);
  Split split = job.createSplit({all.given.chi, all.given.mu});
  randomiseRun(split, all, dice);
  if (anySolver && dice.chance(0.6))
    split.setType(dice.chance(0.3) ? "auto" : randomSolver(dice, split));
  const Vector solution = duplicate(split.problem().start);
  split.solve(solution);
  finding.solver = split.choice().type->name;
  finding.reason = split.reason();
  finding.fault = faultOf(all, how, split, gathered(solution), finding);
  // A method with a rate gives up sooner at a tolerance under its rounding, and may still prove it.
  const bool hasRate = split.choice().step.rate.contracts();
  if (finding.fault.empty() && converged(finding.reason) && !(anySolver && hasRate) &&
      dice.chance(0.3))
    finding.fault = faultOfTighter(posed.spec, split, dice);
  if (finding.fault.empty()) return finding;
  std::ostringstream details;
  details << ": " << toString(split.reason()) << " after " << split.outcome().iterations
          << ", objective " << split.outcome().objective / how.ofObjective << " within "
          << split.outcome().objectiveBound / how.ofObjective << ", ftol "
          << split.tolerances().objective.value_or(0) << ", error within "
          << split.outcome().errorBound / how.unit << ", rho " << split.choice().constants.rho
          << ", chi " << all.whole.chi << ", mu " << all.whole.mu << ", ridge " << all.whole.ridge
          << ", unit " << how.unit << ", " << all.whole.rows << "x" << all.whole.columns << "x"
          << all.whole.channels << " " << all.whole.wavelet << ", " << all.whole.levelWeights.size()
          << " levels";
  finding.fault += details.str();
  return finding;
}

}  // namespace

Finding trySum(Dice& dice, bool volume) {
  return tryCase(randomSumCase(dice, volume), dice, false);
}

Finding tryPrior(Dice& dice, bool volume) {
  return tryCase(randomPriorCase(dice, volume), dice, true);
}

}  // namespace campaign
