#include <algorithm>
#include <cmath>
#include <numeric>

#include "built_in.hpp"
#include "cosplit/method.hpp"
#include "dynamic_programme.hpp"
#include "kernels/instruction_set.hpp"
#include "kernels/taut/audit.hpp"

namespace cosplit::test {
namespace {

bool chance(double probability, std::mt19937& random) {
  return std::bernoulli_distribution(probability)(random);
}

// Noisy steps, whole numbers with many ties, plateaus, a sine or a ramp.
Values randomData(std::size_t size, std::mt19937& random) {
  Values z = noisySteps(size, random);
  const auto style = random() % 6;
  const double speed = logUniform(1e-3, 1, random);
  for (std::size_t k = 0; k < size; ++k) {
    const double phase = speed * static_cast<double>(k);
    if (style == 2) z[k] = static_cast<double>(random() % 3);
    if (style == 3) z[k] = 0.1 * std::round(4 * std::sin(phase));
    if (style == 4) z[k] = 1 + std::sin(phase);
    if (style == 5) z[k] = 1 + static_cast<double>(k) / static_cast<double>(size);
  }
  z[0] += 0.5;
  return z;
}

struct Trial {
  WeightedSignal signal;
  bool weighted = false;
  bool spaced = false;
  bool gaps = false;

  Trial(std::size_t size, double variety, std::mt19937& random)
      : signal{randomData(size, random), Values(size, 1), Values(size)},
        weighted(chance(variety, random)),
        spaced(chance(variety, random)),
        gaps(chance(variety, random)) {
    const double direction = spaced && chance(0.5, random) ? -1 : 1;
    const double missing = gaps ? logUniform(0.01, 0.95, random) : 0;
    const std::size_t kept = random() % size;
    Values steps;
    for (std::size_t k = 0; k < size; ++k) {
      if (weighted) signal.weights[k] = logUniform(0.2, 5, random);
      if (k != kept && chance(missing, random)) signal.data[k] = NAN;
      if (k == 0) continue;
      steps.push_back(direction * (spaced ? static_cast<double>(1 + random() % 40) / 8 : 1));
      signal.positions[k] = signal.positions[k - 1] + steps.back();
    }
    for (double& step : steps) step = std::abs(step);
    std::ranges::sort(steps);
    if (size > 1) signal.medianStep = steps[(steps.size() - 1) / 2];
  }

  [[nodiscard]] BuiltIn model(std::mt19937& random) const {
    const Vector data =
        chance(0.5, random) ? distribute(signal.data) : distributeUnevenly(signal.data, random);
    const auto beside = [&](const Values& values) {
      Vector vector = duplicate(data);
      setFromWhole(vector, values);
      return vector;
    };
    return BuiltIn(
        Regularised{.data = {{sizeOf(data)}, Vector::share(data)},
                    .unknown = {sizeOf(data)},
                    .weights = weighted ? beside(signal.weights) : Vector(),
                    .spacing = spaced ? Spacing::of(beside(signal.positions)) : Spacing()});
  }
};

Values onObserved(Values x, const Values& data) {
  for (std::size_t k = 0; k < x.size(); ++k) x[k] = std::isnan(data[k]) ? 0 : x[k];
  return x;
}

Penalty randomPenalty(std::mt19937& random) {
  const double chi = logUniform(1e-3, chance(0.8, random) ? 30 : 1e4, random);
  return {chi, chance(0.35, random)
                   ? 0
                   : chi / logUniform(1e-3, chance(0.8, random) ? 1e5 : 1e20, random)};
}

void checkExact(const Trial& trial, Penalty penalty, std::mt19937& random) {
  const Values& data = trial.signal.data;
  CAPTURE(data.size(), penalty.chi, penalty.mu, trial.weighted, trial.spaced, trial.gaps);
  const Values expected = onObserved(solveByProgramme(trial.signal, penalty), data);
  const double size = normOf(onObserved(data, data));
  const BuiltIn model = trial.model(random);
  for (const bool tuned : {true, false}) {
    const Solved solved = solve(model.at(penalty), {"direct", {1e-12, 1e-12 * size}, tuned});
    const Outcome& outcome = solved.outcome;
    const Values x = onObserved(solved.solution, data);
    CAPTURE(tuned, outcome.errorBound, size);
    CHECK(outcome.reason == Reason::certified);
    CHECK(largestDifference(x, expected) <= 1e-12);
    // The oracle's solution is rounded to doubles too.
    CHECK(distanceBetween(x, expected) <= outcome.errorBound + 2e-16 * size);
    const double objective = objectiveOf(trial.signal, penalty, solved.solution);
    CHECK(std::abs(outcome.objective - objective) <= 1e-12 * objective + outcome.objectiveBound);
  }
}

}  // namespace

TEST_CASE("direct agrees with dynamic programming from length 1 up", "[parallel]") {
  std::mt19937 random(80);
  for (std::size_t round = 0; round < 600; ++round) {
    const Trial trial(1 + (round < 200 ? round / 20 : random() % 300), 0.3, random);
    checkExact(trial, randomPenalty(random), random);
  }
}

TEST_CASE("direct agrees with it in the lanes of every instruction set", "[parallel]") {
  std::mt19937 random(81);
  for (const std::string& name : kernels::instructionSets()) {
    kernels::useInstructionSet(name);
    CAPTURE(name);
    for (int round = 0; round < 6; ++round)
      checkExact({3200 + random() % 800, 0.2, random}, randomPenalty(random), random);
    Trial steps(70'000, 0, random);
    steps.signal.data = noisySteps(70'000, random);
    checkExact(steps, {0.7, chance(0.5, random) ? 0 : 1e-4}, random);
  }
  kernels::useInstructionSet(kernels::instructionSets().front());
}

TEST_CASE("a segment that spans all ranks is level to the last digit", "[parallel]") {
  std::mt19937 random(82);
  const Values z = noisySteps(5000, random);
  const Solved solved = solve(BuiltIn(distribute(z)).at({1e5, 0}), {"auto", {1e-12}});
  CHECK((solved.choice.type->name == "direct" && solved.outcome.reason == Reason::certified));
  CHECK(std::ranges::count(solved.solution, solved.solution[0]) == 5000);
  CHECK_THAT(solved.solution[0], WithinRel(std::reduce(z.begin(), z.end()) / 5000, 1e-13));
}

TEST_CASE("the iterations solve signals with weights and positions too", "[parallel]") {
  std::mt19937 random(83);
  for (int round = 0; round < 8; ++round) {
    const Trial trial(2 + random() % 30, 0.6, random);
    const Penalty penalty{0.8, round % 2 == 0 ? 0.1 : 0};
    const BuiltIn model = trial.model(random);
    const double minimum = solve(model.at(penalty), {"direct"}).outcome.objective;
    for (const std::string& solver : applicableTo(model.at(penalty))) {
      const Solved solved = solve(model.at(penalty), {solver, {.objective = 1e-5}});
      const double objective = objectiveOf(trial.signal, penalty, solved.solution);
      CAPTURE(solver, round, solved.outcome.iterations);
      CHECK(converged(solved.outcome.reason));
      CHECK_THAT(solved.outcome.objective, WithinRel(objective, 1e-11));
      CHECK(objective - minimum <= std::min(solved.outcome.objectiveBound + 1e-14, 1e-5 * minimum));
    }
  }
}

TEST_CASE("the audit of a string exposes values and dual variables that are wrong") {
  namespace taut = kernels::taut;
  std::mt19937 random(84);
  for (int round = 0; round < 300; ++round) {
    const Trial trial(2 + random() % 400, 0, random);
    const Values& z = trial.signal.data;
    const Penalty penalty = randomPenalty(random);
    const Values exact = solveByProgramme(trial.signal, penalty);
    const taut::String string{z, penalty.chi / 2, 4 * penalty.mu / penalty.chi};
    Values x = exact;
    const double shift = logUniform(1e-10, 1, random);
    const std::size_t begin = random() % x.size();
    const std::size_t end = begin + 1 + random() % (x.size() - begin);
    for (std::size_t k = begin; k < end; ++k) x[k] += shift;
    // The true forces, or those that balance the wrong values.
    const Values& balanced = chance(0.5, random) ? exact : x;
    Values forces(z.size() + 1);
    for (std::size_t k = 1; k < z.size(); ++k) {
      const double force = forces[k - 1] + balanced[k - 1] - z[k - 1];
      forces[k] =
          std::abs(force) < (1 - 1e-12) * string.bound ? force : std::copysign(string.bound, force);
    }
    taut::Audit audit;
    audit.addSamples(string, x.data(), forces.data(), 0, string.size());
    const taut::Gap gap = taut::gapOf({&audit, 1}, string.bound);
    const double minimum = objectiveOf(trial.signal, penalty, exact);
    CHECK(gap.distance >= (1 - 1e-5) * distanceBetween(x, exact));
    CHECK(gap.excess >= objectiveOf(trial.signal, penalty, x) - (1 + 1e-14) * minimum - 1e-14);
  }
}

TEST_CASE("auto takes direct unless the iterations are asked about") {
  const Vector z = distribute({1, 5, 2, 8});
  const auto taken = [&](const Request& request, double mu = 0.1) {
    return configured(BuiltIn(z).at({1, mu}), request).choice().type->name;
  };
  CHECK(taken({}) == "direct");
  CHECK(taken({.history = Schedule::thinning()}) == "direct");
  CHECK(taken({.tolerances = {0, 0}}) == "lprs");
  CHECK(taken({.tolerances = {.maxIterations = 50}}) == "lprs");
  CHECK(taken({.history = Schedule::every(5)}) == "lprs");
  CHECK(taken({.reference = z}) == "lprs");
  CHECK(taken({.tau = 0.1}) == "lprs");
  CHECK(taken({.reference = z}, 0) == "pdhg");
  CHECK_THROWS_WITH(taken({"lprs"}, 0), ContainsSubstring("needs a smooth penalty") &&
                                            ContainsSubstring("would work: pdhg, direct"));
  Split split = configured(BuiltIn(z).at({1, 0.1}), {});
  split.setUp();
  split.addMonitor({[](const Progress&) {}});
  CHECK(split.choice().type->name == "lprs");
}

}  // namespace cosplit::test
