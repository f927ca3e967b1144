#include <cmath>

#include "built_in.hpp"
#include "kernels/instruction_set.hpp"
#include "newton.hpp"
#include "problems/engines/signal_engine.hpp"

namespace cosplit::test {
namespace {

// Short ones, and ones around the widths of the vectors, the halo and the tiles.
const std::vector<std::size_t> awkwardLengths{
    1, 2, 3, 4, 5, 7, 8, 15, 16, 17, 31, 33, 129, 131, 262, 391, 1023, 1025, 2050, 8333, 17001};

Penalty randomPenalty(double mostRatio, std::mt19937& random) {
  const double chi = logUniform(0.05, 5, random);
  return {chi, chi / logUniform(1e-3, mostRatio, random)};
}

Tolerances exactly(std::int64_t iterations) {
  return {0, 0, iterations};
}

}  // namespace

TEST_CASE("iterates match the golden cases on both paths", "[parallel]") {
  const std::string name = GENERATE("iterates_20", "iterates_21");
  const bool fused = GENERATE(true, false);
  const Values z = golden(name + "/z");
  const BuiltIn model(distribute(z));
  const Penalty penalty{goldenAttribute(name, "chi"), goldenAttribute(name, "mu")};
  for (const std::string& solver : signalSolvers) {
    const std::string group = (Path(name) / solver).string();
    const Values estimates = golden(group + "/estimate");
    const Values residuals = golden(group + "/residual");
    for (std::int64_t k = 0; k <= 10; ++k) {
      const Solved solved =
          solve(model.at(penalty), {solver, exactly(k), fused, Schedule::every(1)});
      const auto row = estimates.begin() + k * std::ssize(z);
      CAPTURE(group, fused, k);
      CHECK(solved.fused == fused);
      CHECK(largestDifference(solved.solution, {row, row + std::ssize(z)}) <= 1e-12);
      REQUIRE(std::ssize(solved.history) == k + 1);
      for (std::size_t i = 0; i < solved.history.size(); ++i) {
        CHECK_THAT(solved.history[i].residual, WithinAbs(residuals[i], 1e-12));
      }
      CHECK_THAT(solved.choice.step.tau, WithinRel(goldenAttribute(group, "tau"), 1e-12));
      CHECK_THAT(solved.choice.step.rate.factor, WithinRel(goldenAttribute(group, "rate"), 1e-12));
    }
    const Solved solved = solve(model.at(penalty), {.solver = solver, .fused = fused});
    CHECK(solved.outcome.reason == Reason::certified);
    CHECK(distanceBetween(solved.solution, golden(name + "/solution")) <=
          solved.outcome.errorBound);
  }
}

TEST_CASE("the true error stays under the certificate and under the a-priori bound", "[parallel]") {
  std::mt19937 random(4);
  for (std::size_t trial = 0; trial < 32; ++trial) {
    const Values z = noisySteps(awkwardLengths[trial % 16], random);
    Penalty penalty = randomPenalty(1e6, random);
    if (trial % 8 == 3) penalty.mu = penalty.chi / (trial < 16 ? 1e6 : 1e-3);
    const Minimum minimum = newtonMinimum(z, penalty);
    const double scale = normOf(minimum.solution);
    REQUIRE(minimum.uncertainty <= 1e-12 * scale);
    const Vector signal = distributeUnevenly(z, random);
    const Vector reference = duplicate(signal);
    setFromWhole(reference, minimum.solution);
    const BuiltIn model(signal);
    for (const std::string& solver : signalSolvers) {
      // The slow solvers are cut short where they would take millions of steps; the bounds hold
      // anyway.
      const Tolerances tolerances{logUniform(1e-10, 1e-3, random), 0, 20000};
      const Solved solved =
          solve(model.at(penalty), {solver, tolerances, true, Schedule::thinning(), reference});
      const Outcome& outcome = solved.outcome;
      CAPTURE(z.size(), penalty.chi, penalty.mu, solver, outcome.iterations);
      CHECK(distanceBetween(solved.solution, minimum.solution) <=
            outcome.errorBound + minimum.uncertainty);
      CHECK((outcome.reason == Reason::certified) ==
            (outcome.errorBound <= tolerances.relative * normOf(solved.solution)));
      if (solver.ends_with("prs")) CHECK(outcome.reason == Reason::certified);
      CHECK(outcome.reason != Reason::diverged);
      CHECK(outcome.objective >= minimum.objective * (1 - 1e-12));
      const double rounding =
          8 * 2.2e-16 * scale / solved.choice.step.rate.gap + minimum.uncertainty;
      for (const Progress& progress : solved.history) {
        CHECK(progress.error <= progress.bound + rounding);
        CHECK(progress.error <= progress.errorBound + minimum.uncertainty);
      }
    }
  }
}

TEST_CASE("the fused path follows the generic one, at the best step and at another", "[parallel]") {
  std::mt19937 random(5);
  for (const std::size_t length : awkwardLengths) {
    const Vector signal = distributeUnevenly(noisySteps(length, random), random);
    const BuiltIn model(signal);
    for (const std::string& solver : signalSolvers) {
      const Penalty penalty = randomPenalty(1e6, random);
      Request request{solver, exactly(signalBlockLength + 9), true, Schedule::thinning(), signal};
      if (random() % 3 == 0) request.tau = 0.7 * solve(model.at(penalty), request).choice.step.tau;
      const Solved fused = solve(model.at(penalty), request);
      request.fused = false;
      CAPTURE(length, solver, penalty.chi, penalty.mu);
      checkSameIterates(fused, solve(model.at(penalty), request));
    }
  }
}

TEST_CASE("any number of ranks gives the same solution, to the bit", "[parallel]") {
  std::mt19937 random(6);
  for (const std::size_t length : awkwardLengths) {
    const Values z = noisySteps(length, random);
    const BuiltIn spread(distributeUnevenly(z, random));
    const BuiltIn serial(distribute(z, PETSC_COMM_SELF));
    for (const std::string& solver : signalSolvers) {
      const Penalty penalty = randomPenalty(solver.ends_with("prs") ? 1e6 : 1e2, random);
      const Solved together = solve(spread.at(penalty), {solver});
      // With a history, which must not change the result either.
      const Solved alone = solve(serial.at(penalty), {solver, {}, true, Schedule::every(7)});
      CAPTURE(length, solver, penalty.chi, penalty.mu);
      CHECK(together.outcome.reason == Reason::certified);
      CHECK(together.outcome.iterations == alone.outcome.iterations);
      CHECK(largestDifference(together.solution, alone.solution) == 0);
      CHECK_THAT(together.outcome.objective, WithinRel(alone.outcome.objective, 1e-12));
    }
  }
}

TEST_CASE("every vector width of this machine agrees with the generic path") {
  REQUIRE_FALSE(kernels::instructionSets().empty());
  std::vector<std::ptrdiff_t> widths;
  for (const std::string& set : kernels::instructionSets()) {
    kernels::useInstructionSet(set);
    widths.push_back(kernels::laneCount());
    std::mt19937 random(7);
    for (const std::size_t length : {1U, 2U, 5U, 17U, 200U, 3001U}) {
      const Vector signal = distribute(noisySteps(length, random));
      const BuiltIn model(signal);
      for (const std::string& solver : signalSolvers) {
        const Penalty penalty = randomPenalty(1e6, random);
        CAPTURE(set, length, solver);
        checkSameIterates(
            solve(model.at(penalty), {solver, exactly(70), true, Schedule::thinning(), signal}),
            solve(model.at(penalty), {solver, exactly(70), false, Schedule::thinning(), signal}));
      }
    }
  }
  kernels::useInstructionSet(kernels::instructionSets().front());
  CHECK((widths.size() == 1 || widths.front() > widths.back()));
}

TEST_CASE("an unreachable tolerance stagnates promptly, and a cap of 1 is reported", "[parallel]") {
  std::mt19937 random(8);
  const Values z = noisySteps(50, random);
  const BuiltIn model(distribute(z));
  const Penalty penalty{0.7, 0.02};
  const Minimum minimum = newtonMinimum(z, penalty);
  const bool fused = GENERATE(true, false);
  for (const std::string& solver : signalSolvers) {
    CAPTURE(solver, fused);
    const Solved floor = solve(model.at(penalty), {solver, {1e-30}, fused});
    CHECK(floor.outcome.reason == Reason::stagnated);
    CHECK(floor.outcome.iterations <=
          floor.choice.step.rate.iterationsFor(1e-20) + signalBlockLength);
    CHECK(distanceBetween(floor.solution, minimum.solution) <= floor.outcome.errorBound);
    CHECK(floor.outcome.errorBound <= 1e-12 * normOf(z));

    const Solved capped = solve(model.at(penalty), {solver, {.maxIterations = 1}, fused});
    CHECK(capped.outcome.reason == Reason::iterationCap);
    CHECK(capped.outcome.iterations == 1);
  }
}

// Here the data inside a step is far larger than the state, and so is its rounding error.
TEST_CASE("the certificate holds where the solution is tiny beside the data") {
  const Values z{0, 0.3, -0.3};
  const Penalty penalty{10, 1e-7};
  const Minimum minimum = newtonMinimum(z, penalty);
  for (const bool fused : {true, false}) {
    const Solved solved = solve(BuiltIn(distribute(z)).at(penalty), {"prs", {1e-30}, fused});
    CHECK(distanceBetween(solved.solution, minimum.solution) <= solved.outcome.errorBound);
  }
}

TEST_CASE("a cycle of rounding errors does not cost the certificate") {
  std::mt19937 random(9);
  Values z = randomValues(64, random);
  for (double& sample : z) sample += 100;
  const Penalty penalty{100, 0.002};
  const Solved solved = solve(BuiltIn(distribute(z)).at(penalty), {"fbs3", {1e-10}});
  CHECK(solved.outcome.reason == Reason::certified);
  CHECK(distanceBetween(solved.solution, newtonMinimum(z, penalty).solution) <=
        solved.outcome.errorBound);
  // One step alone would not have shown it.
  const Solved plain =
      solve(BuiltIn(distribute(z)).at(penalty), {"fbs3", exactly(solved.outcome.iterations)});
  CHECK(plain.outcome.errorBound > 1e-10 * normOf(plain.solution));
}

TEST_CASE("degenerate data is solved", "[parallel]") {
  std::mt19937 random(10);
  const Values steps = noisySteps(40, random);
  for (const std::string& solver : signalSolvers) {
    CAPTURE(solver);
    const auto solved = [&](const Values& z, Penalty penalty) {
      const Solved result = solve(BuiltIn(distribute(z)).at(penalty), {solver});
      CHECK(result.outcome.reason == Reason::certified);
      return result.solution;
    };
    CHECK(solved(steps, {0, 1}) == steps);
    CHECK(solved(Values(9, 0.0), {1, 0.1}) == Values(9, 0.0));
    CHECK(solved(Values(9, 2.5), {1, 0.1}) == Values(9, 2.5));
    CHECK(solved({7.25}, {1, 0.1}) == Values{7.25});
    CHECK(largestDifference(solved({0, 10}, {2, 0.1}), {1, 9}) <= 1e-7);
    const Values expected = newtonMinimum(steps, {0.5, 0.05}).solution;
    for (const double scale : {1e-100, 1e100}) {
      Values scaled = steps;
      for (double& sample : scaled) sample *= scale;
      scaled = solved(scaled, {0.5 * scale, 0.05 * scale});
      for (double& sample : scaled) sample /= scale;
      CHECK(distanceBetween(scaled, expected) <= 1e-8 * normOf(expected));
    }
  }
}

}  // namespace cosplit::test
