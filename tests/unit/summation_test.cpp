// admm and dys on a user's own terms.
#include <algorithm>

#include "cosplit/method.hpp"
#include "cosplit/terms.hpp"
#include "petsc/shell.hpp"
#include "solver/balance.hpp"
#include "solver/forecast.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

// An entrywise term from its resolvent at (step, argument, global index).
template <class Resolvent>
Callbacks entrywise(Resolvent resolvent) {
  return {.resolvent =
              [=](double tau, Vec x, Vec out) {
                const Reading from(x);
                const Writing to(out);
                const auto begin = static_cast<std::size_t>(ownedRange(x).begin);
                for (std::size_t i = 0; i < to.size(); ++i)
                  to[i] = resolvent(tau, from[i], begin + i);
              },
          .gradient = true};
}

std::shared_ptr<Term> absolute(double weight) {
  return makeTerm(entrywise([=](double tau, double x, std::size_t) {
    return x - std::clamp(x, -tau * weight, tau * weight);
  }));
}

std::shared_ptr<Term> within(double lower, double upper) {
  return makeTerm(
      entrywise([=](double, double x, std::size_t) { return std::clamp(x, lower, upper); }));
}

// ½‖x − z‖²
std::shared_ptr<Term> near(const Values& z, bool withResolvent) {
  Callbacks callbacks =
      entrywise([=](double tau, double x, std::size_t i) { return (x + tau * z[i]) / (1 + tau); });
  if (!withResolvent) callbacks.resolvent = nullptr;
  callbacks.apply = [=](Vec x, Vec out) {
    setFromWhole(out, z);
    combine(out, 1, x, -1, out);
  };
  callbacks.cocoercivity = callbacks.monotonicity = 1;
  return makeTerm(callbacks);
}

}  // namespace

TEST_CASE("three terms of one's own give the clamped soft threshold", "[parallel]") {
  std::mt19937 random(70);
  const double unit = GENERATE(1.0, 1e-7, 1e7);
  Values z = randomValues(23, random);
  Values expected;
  for (double& value : z) {
    value *= unit;
    expected.push_back(
        std::clamp(value - std::clamp(value, -0.2 * unit, 0.2 * unit), -0.5 * unit, 0.3 * unit));
  }
  const auto problem = [&](bool withResolvent) {
    return makeProblem(absolute(0.2 * unit), within(-0.5 * unit, 0.3 * unit),
                       near(z, withResolvent), distribute(Values(z.size())));
  };
  CHECK(applicableTo(problem(false)) == std::vector<std::string>{"dys"});
  CHECK_THROWS_WITH(solve(problem(false), {"admm"}), ContainsSubstring("resolvent of every term"));
  CHECK_THROWS_WITH(solve(problem(false), {.solver = "dys", .tau = 2}),
                    ContainsSubstring("(0, 2)"));
  for (const std::string solver : {"dys", "admm"}) {
    const Solved found = solve(problem(solver == "admm"), {solver});
    CAPTURE(solver, unit);
    CHECK(found.outcome.reason == Reason::smallResidual);
    CHECK(largestDifference(found.solution, expected) <= 1e-6 * unit);
    CHECK(std::ranges::max(found.solution) == 0.3 * unit);
  }
}

TEST_CASE("a summand behind a matrix solves the normal equations, and is certified", "[parallel]") {
  std::mt19937 random(71);
  constexpr std::size_t size = 7;
  const Values entries = randomValues(11 * size, random);
  const Values z = randomValues(11, random);
  const Values centre = randomValues(size, random);
  Values normal(size * size);
  Values side = centre;
  for (std::size_t i = 0; i < size; ++i) {
    normal[i * size + i] = 1;
    for (std::size_t k = 0; k < z.size(); ++k) {
      side[i] += entries[k * size + i] * z[k];
      for (std::size_t j = 0; j < size; ++j)
        normal[i * size + j] += entries[k * size + i] * entries[k * size + j];
    }
  }
  const Values expected = solveDirectly(normal, side);
  for (const std::string solver : {"admm", "dys", "fbs", "auto"}) {
    const Matrix map = sparseMatrix(entries, size);
    Summation summation;
    summation.add({near(centre, true)});
    summation.add({near(z, true), map});
    const Solved found = solve(makeProblem(summation, createArgument(map)), {solver});
    CAPTURE(solver);
    CHECK(found.outcome.reason == Reason::certified);
    CHECK(distanceBetween(found.solution, expected) <= found.outcome.errorBound);
  }
}

TEST_CASE("penalties adapt forty times at most") {
  int times = 0;
  for (std::int64_t iteration = 0; iteration < 1'000'000; ++iteration)
    times += adaptsAt(iteration) ? 1 : 0;
  CHECK(times == 40);
}

TEST_CASE("the forecast follows the observed rate, or is silent") {
  Forecast falling;
  Forecast level;
  Forecast slowing;
  for (int k = 0; k <= 400; ++k) {
    falling.note(k, {std::pow(0.99, k - 1000)});
    slowing.note(k, {1e4 / (k + 1)});
    level.note(k, {1e6 + 1.0 / (k + 1)});
  }
  CHECK_THAT(falling.end().value_or(0), WithinAbs(1000, 1e-6));
  CHECK_FALSE(level.end());
  CHECK_FALSE(slowing.end());
}

}  // namespace cosplit::test
