#include <algorithm>
#include <sstream>

#include "oracle.hpp"
#include "posed.hpp"
#include "trial.hpp"

namespace campaign {

using namespace cosplit;

namespace {

void randomiseSettings(JobSpec& spec, const Case& problem, Dice& dice) {
  Tolerances& tolerances = spec.split.tolerances;
  if (dice.chance(0.5))
    tolerances.relative = dice.chance(0.2) ? 1e-30 : dice.logUniform(1e-15, 0.1);
  if (dice.chance(0.1)) tolerances.absolute = problem.unit * dice.logUniform(1e-12, 0.1);
  if (dice.chance(0.15)) tolerances.scale = Scale::solution;
  spec.split.fused = dice.chance(0.7);
  // With four points a dense operator is diagonalised, and otherwise factorised.
  if (problem.kind == Kind::dense && dice.chance(0.5))
    spec.grid.mu = {problem.mu, 2 * problem.unit, 3 * problem.unit, 4 * problem.unit};
}

// Those that the problem has to be set up for.
void randomiseRun(Split& split, const Case& problem, Dice& dice) {
  const bool exact = split.problem().direct && dice.chance(0.25);
  const std::string solver = exact ? "direct" : randomSolver(dice, split);
  split.setType(solver);
  Tolerances tolerances = split.tolerances();
  const bool slow = problem.kind != Kind::identity || problem.primalDual;
  const double most = solver == "ppa" ? 8 : slow ? 600 : 5000;
  tolerances.maxIterations = std::lround(dice.chance(0.8) ? most : dice.logUniform(0.1, most));
  if (split.boundsObjective() && dice.chance(0.25))
    tolerances.objective = dice.logUniform(1e-12, 0.1);
  split.setTolerances(tolerances);
  if (solver == "direct" || !dice.chance(0.25)) return;
  const Choice choice = split.choice();
  const double factor = dice.chance(0.5) ? dice.logUniform(0.03, 30) : dice.logUniform(1e-15, 1e15);
  const bool allowed =
      choice.type->theory->allowedSteps(choice.constants).contains(factor * choice.step.tau);
  split.setType(choice.type->name);
  split.setStep(allowed ? choice.step.tau * factor : choice.step.tau / factor);
}

struct Answer {
  Outcome outcome;
  Values solution;
};

// With `stopAfter` blocks it goes on in a job of its own, on one rank.
Answer run(Split& split, const Posed& posed, Penalty penalty, std::size_t stopAfter) {
  const Vector solution = duplicate(split.problem().start);
  split.start(solution);
  for (std::size_t block = 0; block < stopAfter; ++block) {
    if (!split.iterate()) return {split.outcome(), gathered(solution)};
  }
  const Values state = gathered(split.state());
  const Job job(PETSC_COMM_SELF, posed.spec);
  Split resumed = job.createSplit(penalty);
  resumed.setTolerances(split.tolerances());
  const Vector alone = duplicate(resumed.problem().start);
  resumed.resume(alone, split.snapshot(),
                 [&](Vec to) { std::ranges::copy(state, Writing(to).begin()); });
  while (resumed.iterate()) {
  }
  return {resumed.outcome(), gathered(alone)};
}

std::string faultOf(const Case& problem, const Tolerances& tolerances, double spread,
                    const Answer& answer, const Truth& truth) {
  const Outcome& outcome = answer.outcome;
  if (outcome.reason == Reason::diverged) return "it diverged without cause";
  if (std::isnan(outcome.errorBound + outcome.objectiveBound)) return "a bound is NaN";
  if (truth.settled &&
      !(truth.error <= outcome.errorBound + 1e-18 * (problem.unit + normOf(answer.solution))))
    return "the error is above its bound";
  if (!(truth.excess <= outcome.objectiveBound + 1e-30 * std::abs(truth.minimum) +
                            1e-45 * problem.unit * problem.unit))
    return "the excess is above its bound";
  // At the floor of rounding, a solution near 0 is judged by the spread of the data.
  const bool bySpread = tolerances.scale == Scale::spread && std::isfinite(spread);
  const double scale = std::max(normOf(answer.solution), bySpread ? spread : 0);
  const double tolerance = std::max(tolerances.absolute, 1.000001 * tolerances.relative * scale);
  if (outcome.reason == Reason::certified && outcome.errorBound > tolerance)
    return "it is certified above the tolerance";
  if (outcome.reason == Reason::objectiveCertified &&
      outcome.objectiveBound > tolerances.objective.value_or(1e-4) * std::abs(outcome.objective))
    return "its objective is certified above the tolerance";
  const bool strict =
      tolerances.relative <= 1e-8 && tolerances.absolute == 0 && tolerances.scale == Scale::spread;
  // Among a few values an outlier is the spread.
  const bool robust = !problem.hasOutliers || problem.data.size() >= 12;
  const double slack = 1e-4 * (std::abs(truth.minimum) + problem.chi * problem.unit);
  if (outcome.reason == Reason::smallResidual && strict && robust && problem.chi > 0 &&
      truth.excess > slack)
    return "a small residual hides a useless answer";
  return "";
}

}  // namespace

double normOf(const Values& values) {
  double squares = 0;
  for (const double value : values) squares += value * value;
  return std::sqrt(squares);
}

std::string randomSolver(Dice& dice, Split& split) {
  if (dice.chance(0.15)) return "auto";
  std::vector<std::string> names = split.applicableTypes();
  const std::vector<std::string>& onRequest = split.problem().onRequest;
  names.insert(names.end(), onRequest.begin(), onRequest.end());
  const Splitting& first = split.problem().splittings.front();
  if (first.b->traits().hasApply && first.a->traits().hasApply && dice.chance(0.03)) return "ppa";
  return names[dice.between(0, names.size() - 1)];
}

Finding tryBounds(Dice& dice, bool volume) {
  Case problem = randomCase(dice, false, volume);
  Dice further(Dice(dice).between(0, SIZE_MAX - 1));
  addKinkOrSampling(problem, further);
  Finding finding{problem.family()};
  Posed posed(problem);
  randomiseSettings(posed.spec, problem, dice);
  std::optional<Job> job;
  try {
    job.emplace(PETSC_COMM_WORLD, posed.spec);
  } catch (const InputError& error) {
    const std::string message = error.what();
    const bool due = message.find("needs rho > 0") != std::string::npos ||
                     message.find("is not cocoercive") != std::string::npos;
    if (!due) finding.fault = "it was refused: " + message;
    return finding;
  }
  const Penalty penalty{problem.chi, problem.mu};
  Split split = job->createSplit(penalty);
  randomiseRun(split, problem, dice);
  const Answer answer =
      run(split, posed, penalty, dice.chance(0.2) ? dice.between(1, 10) : SIZE_MAX);
  const Outcome& outcome = answer.outcome;
  finding.solver = split.choice().type->name;
  const Truth truth = judge(problem, answer.solution, finding.solver == "direct");

  finding.reason = outcome.reason;
  finding.unjudged = problem.mu > 0 && !truth.settled && std::isfinite(outcome.errorBound);
  if (truth.settled && outcome.errorBound > 0)
    finding.errorShare = truth.error / outcome.errorBound;
  if (outcome.objectiveBound > 0)
    finding.excessShare = std::max(0.0, truth.excess) / outcome.objectiveBound;
  finding.fault = faultOf(problem, split.tolerances(), split.problem().spread, answer, truth);
  if (finding.fault.empty()) return finding;
  std::ostringstream details;
  details << ": " << toString(outcome.reason) << " after " << outcome.iterations << ", error "
          << truth.error << " <= " << outcome.errorBound << ", excess " << truth.excess
          << " <= " << outcome.objectiveBound << ", step " << split.choice().step.tau << ", chi "
          << problem.chi << ", mu " << problem.mu << ", ridge " << problem.ridge << ", |y| "
          << normOf(answer.solution) << (problem.hasGaps() ? ", gaps" : "")
          << (problem.hasOutliers ? ", outliers" : "");
  finding.fault += details.str();
  return finding;
}

}  // namespace campaign
