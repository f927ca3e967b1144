#include <limits>
#include <sstream>

#include "posed.hpp"
#include "trial.hpp"

namespace campaign {

using namespace cosplit;

namespace {

struct Answer {
  Outcome outcome;
  Values solution;
};

Answer solve(const Case& problem, const std::string& solver) {
  Posed posed(problem);
  posed.spec.split.tolerances.maxIterations = 20'000;
  const Solution solution =
      Job(PETSC_COMM_WORLD, posed.spec).solve({problem.chi, problem.mu}, solver);
  return {solution.outcome, gathered(solution.x.values)};
}

// By how much the solution moves when the data is that of an unknown shifted by 1. A ridge holds it
// back, and evenly only under an operator that treats all values alike. An equation has no such
// rule.
std::optional<Quad> responseToShift(const Case& problem) {
  if (problem.kind == Kind::equation) return std::nullopt;
  if (problem.ridge == 0) return 1;
  if (problem.hasGaps() || problem.kind == Kind::sparse || problem.kind == Kind::dense)
    return std::nullopt;
  Quad gain = problem.kind == Kind::identity ? 1 : 0;
  for (const double entry : problem.kernel.entries) gain += entry;
  return gain * gain / (gain * gain + problem.ridge);
}

}  // namespace

Finding tryInvariance(Dice& dice, bool volume) {
  Case plain = randomCase(dice, true, volume);
  // A solution that is smaller than the spread gets a tighter tolerance than its shifted twin.
  if (plain.kind != Kind::equation) shiftData(plain, 6);
  const std::optional<Quad> response = responseToShift(plain);
  const double shift =
      response ? (dice.chance(0.5) ? 1 : -1) * (dice.chance(0.3) ? 1e8 : dice.logUniform(30, 1e8))
               : 0;
  const double factor = std::pow(1e30, static_cast<double>(dice.between(0, 2)) - 1);
  // Shifting and scaling round the data, so the plain case is made from the rounded one.
  Case moved = plain;
  shiftData(moved, shift);
  scale(moved, factor);
  plain = moved;
  shiftData(plain, -shift * factor);
  scale(plain, 1 / factor);

  Finding finding{plain.family()};
  {
    const Posed posed(plain);
    const Job job(PETSC_COMM_WORLD, posed.spec);
    Split split = job.createSplit({plain.chi, plain.mu});
    finding.solver = randomSolver(dice, split);
    // Without ρ there are many solutions, and rounding steers the Newton solves of ppa.
    if (finding.solver == "ppa" && split.choice().constants.rho == 0) finding.solver = "auto";
    // The summands keep a ridge's pull on the offset, and its rounding.
    if (finding.solver == "admm" && plain.ridge > 0)
      finding.solver = split.applicableTypes().front();
  }
  const Answer expected = solve(plain, finding.solver);
  const Answer found = solve(moved, finding.solver);
  finding.reason = found.outcome.reason;
  Values difference = found.solution;
  for (std::size_t i = 0; i < difference.size(); ++i)
    difference[i] = static_cast<double>(
        (difference[i] - response.value_or(0) * (shift * factor)) / factor - expected.solution[i]);

  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const double rounding = 4 * epsilon * normOf(found.solution) / factor;
  const double size = normOf(expected.solution);
  // The Newton solves of ppa stop anywhere within their tolerance.
  finding.errorShare =
      normOf(difference) / (rounding + (finding.solver == "ppa" ? 1e-7 : 1e-11) * size);
  // Now and then rounding tips the stopping test, and one of the two takes an iteration more.
  finding.unjudged = std::abs(found.outcome.iterations - expected.outcome.iterations) == 1 &&
                     normOf(difference) <= 1e-8 * size;
  if (finding.unjudged) finding.errorShare = 0;
  if (found.outcome.reason == expected.outcome.reason && finding.errorShare <= 1) return finding;
  std::ostringstream details;
  details << toString(expected.outcome.reason) << " after " << expected.outcome.iterations
          << ", but shifted by " << shift << " and scaled by " << factor << " "
          << toString(found.outcome.reason) << " after " << found.outcome.iterations << ", "
          << normOf(difference) << " away, where rounding is " << rounding << " of " << size
          << ", ridge " << plain.ridge << (plain.hasGaps() ? ", gaps" : "");
  finding.fault = details.str();
  return finding;
}

}  // namespace campaign
