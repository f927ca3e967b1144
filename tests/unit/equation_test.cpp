#include "problems/models/equation.hpp"

#include <cmath>

#include "cosplit/cosplit.hpp"
#include "operators/spectrum/monotone.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

// shift·I + LLᵀ + twist·(K − Kᵀ), with random L and K.
Values monotoneMatrix(std::size_t size, double shift, double twist, std::mt19937& random) {
  const Values l = randomValues(size * size, random);
  const Values k = randomValues(size * size, random);
  Values m(size * size);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      double& entry = m[i * size + j];
      for (std::size_t n = 0; n < size; ++n)
        entry += l[i * size + n] * l[j * size + n] / static_cast<double>(size);
      entry += (i == j ? shift : 0) + twist * (k[i * size + j] - k[j * size + i]);
    }
  }
  return m;
}

Matrix squareMatrix(const Values& entries) {
  return sparseMatrix(entries, std::lround(std::sqrt(entries.size())));
}

Values sum(Values first, const Values& second) {
  for (std::size_t i = 0; i < first.size(); ++i) first[i] += second[i];
  return first;
}

// Blocks [[a, −b], [b, a]], whose cocoercivity is a/(a² + b²).
Matrix rotations(PetscInt blocks, double leastA, double b) {
  Matrix m;
  check(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, 2 * blocks, 2 * blocks, 2,
                     nullptr, 2, nullptr, m.receive()));
  for (PetscInt i = 0; i < 2 * blocks && rankIn(PETSC_COMM_WORLD) == 0; ++i) {
    check(MatSetValue(m, i, i, leastA + static_cast<double>(i / 2 % 5) / 10,
                      INSERT_VALUES));  // NOLINT(bugprone-integer-division)
    check(MatSetValue(m, i, i ^ 1, i % 2 == 0 ? -b : b, INSERT_VALUES));
  }
  check(MatAssemblyBegin(m, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(m, MAT_FINAL_ASSEMBLY));
  return m;
}

std::shared_ptr<Term> scaling(double slope, double claimedCocoercivity,
                              double claimedMonotonicity) {
  return makeTerm({.apply = [=](Vec x, Vec out) { combine(out, slope, x, 0, x); },
                   .resolvent = [=](double tau, Vec x,
                                    Vec out) { combine(out, 1 / (1 + tau * slope), x, 0, x); },
                   .cocoercivity = claimedCocoercivity,
                   .monotonicity = claimedMonotonicity});
}

}  // namespace

TEST_CASE("all six solvers agree with a direct solve, and none contracts less than its rate",
          "[parallel]") {
  std::mt19937 random(50);
  for (const std::size_t size : {1U, 2U, 9U, 30U}) {
    const Values a = monotoneMatrix(size, 0.5, 0.2, random);
    const Values b = monotoneMatrix(size, 0.05, 0.1, random);
    const Values z = randomValues(size, random);
    const Values expected = solveDirectly(sum(a, b), z);
    const LinearEquation equation(squareMatrix(a), squareMatrix(b), distribute(z), {});
    CHECK(applicableTo(equation.at({})).size() == (size == 1 ? 7 : 6));
    for (const std::string solver : {"ea", "ppa", "fbs", "fbs2", "prs", "drs"}) {
      const Solved solved = solve(equation.at({}), {solver, {}, true, Schedule::every(1)});
      CAPTURE(size, solver);
      CHECK(solved.choice.constants.setting ==
            (size == 1 ? Setting::gradient : Setting::cocoercive));
      CHECK(solved.outcome.reason == Reason::certified);
      CHECK(distanceBetween(solved.solution, expected) <= solved.outcome.errorBound);
      for (std::size_t k = 1; k < solved.history.size(); ++k) {
        CHECK(solved.history[k].residual <=
              solved.choice.step.rate.factor * solved.history[k - 1].residual +
                  1e-14 * normOf(expected));
      }
    }
  }
}

TEST_CASE("the constants of a matrix are found from below, small or large", "[parallel]") {
  const MatrixConstants found = constantsOf(rotations(GENERATE(5, 600), 0.5, 2), "M", {}, {});
  const double cocoercivity = 0.5 / (0.25 + 4);
  CHECK_FALSE(found.symmetric);
  CHECK((found.monotonicity <= 0.5 && found.monotonicity > 0.4999));
  CHECK((found.cocoercivity <= cocoercivity && found.cocoercivity > 0.9999 * cocoercivity));
}

TEST_CASE("singular, skew and indefinite matrices", "[parallel]") {
  const Matrix identity = squareMatrix({1, 0, 0, 1});
  const Vector z = distribute({1, 2});
  CHECK_THAT(constantsOf(squareMatrix({1, -1, -1, 1}), "M", {}, {}).cocoercivity,
             WithinRel(0.5, 1e-5));
  CHECK(constantsOf(squareMatrix({0, 1, -1, 0}), "M", {}, {}).cocoercivity == 0);
  CHECK(constantsOf(squareMatrix({0, 0, 0, 0}), "M", {}, {}).cocoercivity == INFINITY);
  CHECK_THROWS_WITH(LinearEquation(identity, squareMatrix({1, 3, 0, 1}), z, {}),
                    ContainsSubstring("-matrix_b is not monotone"));

  const Solved rotated =
      solve(LinearEquation(identity, squareMatrix({0, 1, -1, 0}), z, {}).at({}), {});
  CHECK(distanceBetween(rotated.solution, {-0.5, 1.5}) <= rotated.outcome.errorBound);

  const LinearEquation weak(squareMatrix({1, 0, 0, 0}), squareMatrix({1, 1, -1, 1}), z, {});
  for (const std::string& solver : applicableTo(weak.at({}))) {
    const Solved solved = solve(weak.at({}), {solver});
    CAPTURE(solver);
    CHECK(solved.outcome.reason == Reason::smallResidual);
    CHECK(solved.outcome.errorBound == INFINITY);
    CHECK(distanceBetween(solved.solution, {-1.0 / 3, 5.0 / 3}) <= 1e-6);
  }
}

TEST_CASE("overstated constants never give a certificate", "[parallel]") {
  const Matrix m = rotations(5, 0.5, 2);
  const Vector start = distribute(Values(10, 1));
  CHECK_THROWS_WITH(LinearEquation(m, m, start, {.rho = 0.6}),
                    ContainsSubstring("strong monotonicity of -matrix_a is given as 0.6"));
  CHECK_THROWS_WITH(LinearEquation(m, m, start, {.beta = 0.15}),
                    ContainsSubstring("cocoercivity of -matrix_b is given as 0.15"));
  CHECK(solve(LinearEquation(m, m, start, {0.1, 0.1, 0.5}).at({}), {}).outcome.reason ==
        Reason::certified);

  // Callbacks cannot be checked beforehand, but the iteration shows them up.
  for (const std::string solver : {"ea", "fbs", "fbs2", "prs", "drs", "ppa"}) {
    CAPTURE(solver);
    const Outcome rho = solve(makeProblem(scaling(0.01, 1, 0.9), scaling(0.01, 1, 0), start),
                              {solver, {1e-8, 1e-8}})
                            .outcome;
    CHECK(rho.reason == Reason::diverged);
    CHECK(rho.errorBound == INFINITY);
  }
  for (const std::string solver : {"ea", "fbs"}) {
    CHECK(solve(makeProblem(scaling(1, 1, 1), scaling(50, 1, 0), start), {solver}).outcome.reason ==
          Reason::diverged);
  }
}

TEST_CASE("a solver that lacks something says what, and which would work") {
  const auto explicitOnly = [] {
    return makeTerm({.apply = [](Vec x, Vec out) { check(VecCopy(x, out)); }, .cocoercivity = 1});
  };
  const Vector start = distribute({1, 2});
  CHECK_THROWS_WITH(
      solve(makeProblem(scaling(1, 1, 1), explicitOnly(), start), {"drs"}),
      "drs cannot solve this problem: it needs the resolvent of B; these would work: ea, fbs");
  CHECK_THROWS_WITH(solve(makeProblem(makeTerm({.cocoercivity = 1}), explicitOnly(), start), {}),
                    ContainsSubstring("no solver fits this problem (ea: it needs to apply A"));
}

}  // namespace cosplit::test
