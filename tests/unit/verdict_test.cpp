#include <algorithm>
#include <cmath>

#include "arrays/median.hpp"
#include "cosplit/cosplit.hpp"
#include "operators/spectrum/monotone.hpp"
#include "petsc/shell.hpp"
#include "problems/models/equation.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

// For a problem whose solution is known.
class Distance final : public Certificate {
 public:
  Distance(Vec solution, Provenance provenance)
      : Certificate({.boundsError = true, .provenance = provenance}), solution_(solution) {}

  Bounds prove(const Measurement& /*now*/, Estimate estimate) override {
    return {distance(estimate.primal, solution_)};
  }

 private:
  Vec solution_;
};

// 2 on the diagonal, and `below` and `above` beside it.
Matrix tridiagonal(PetscInt size, double below, double above) {
  Matrix m;
  check(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 3, nullptr, 2,
                     nullptr, m.receive()));
  for (PetscInt i = 0; i < size && rankIn(PETSC_COMM_WORLD) == 0; ++i) {
    check(MatSetValue(m, i, i, 2, INSERT_VALUES));
    if (i > 0) check(MatSetValue(m, i, i - 1, below, INSERT_VALUES));
    if (i + 1 < size) check(MatSetValue(m, i, i + 1, above, INSERT_VALUES));
  }
  check(MatAssemblyBegin(m, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(m, MAT_FINAL_ASSEMBLY));
  return m;
}

}  // namespace

TEST_CASE("a problem's own certificate proves what its constants cannot", "[parallel]") {
  const Vector solution = distribute({1, 2, 3});
  const auto outcomeWith = [&](Provenance provenance) {
    // The slope is 1, but its monotonicity is not declared.
    Problem problem = makeProblem(
        makeTerm({.apply = [&](Vec x, Vec out) { combine(out, 1, x, -1, solution); },
                  .cocoercivity = 0.25}),
        makeTerm({.apply = [](Vec, Vec out) { check(VecSet(out, 0)); }, .cocoercivity = 1}),
        duplicate(solution));
    problem.certificates = {std::make_shared<Distance>(solution, provenance)};
    return solve(std::move(problem), {}).outcome;
  };
  const Outcome given = outcomeWith(Provenance::given);
  CHECK((given.reason == Reason::certified && given.errorBound <= 1e-8 * std::sqrt(14)));
  const Outcome estimated = outcomeWith(Provenance::estimated);
  CHECK((estimated.reason == Reason::smallResidual && estimated.errorBound == INFINITY));
}

TEST_CASE("large sparse matrices get the constants of their formulas", "[parallel]") {
  constexpr PetscInt size = 1200;
  const double cosine = std::cos(M_PI / (size + 1));
  const MatrixConstants laplacian = constantsOf(tridiagonal(size, -1, -1), "M", {}, {});
  CHECK(laplacian.provenance == Provenance::proven);
  CHECK((laplacian.monotonicity <= 2 - 2 * cosine &&
         laplacian.monotonicity > 0.99999 * (2 - 2 * cosine)));
  CHECK((1 / laplacian.cocoercivity >= 2 + 2 * cosine && 1 / laplacian.cocoercivity < 4.00001));
  // 2·I plus a skew matrix of norm 6·cosine.
  const MatrixConstants skew = constantsOf(tridiagonal(size, -3, 3), "M", {}, {});
  const double cocoercivity = 2 / (4 + 36 * cosine * cosine);
  CHECK((skew.cocoercivity <= cocoercivity && skew.cocoercivity > 0.99999 * cocoercivity));
}

TEST_CASE("a large matrix without entries has estimates, which do not certify", "[parallel]") {
  const Matrix entries = tridiagonal(1200, -0.5, -0.5);
  const Vector z = createImage(entries);
  check(VecSet(z, 1));
  const Matrix shell =
      createSquareShell(z, [&](Vec x, Vec out) { check(MatMult(entries, x, out)); });
  const auto outcomeWith = [&](const KnownConstants& known) {
    return solve(makeProblem(makeTerm(shell, z, known), makeTerm(entries), z), {"fbs2"}).outcome;
  };
  const Outcome estimated = outcomeWith({});
  CHECK((estimated.reason == Reason::smallResidual && estimated.errorBound == INFINITY));
  CHECK(outcomeWith({1.0 / 3, 1}).reason == Reason::certified);
}

TEST_CASE("a solve resumes with its step, also where the constants now differ", "[parallel]") {
  const std::string solver = GENERATE("fbs", "fbs2", "prs", "lprs");
  const Matrix m = tridiagonal(20, -0.9, -0.9);
  const Vector z = distribute(Values(20, 1));
  const Solved expected = solve(LinearEquation(m, m, z, {}).at({}), {"ppa", {1e-13}});
  const EquationConstants weaker{0.2, 0.2, 0.1};
  const bool weakerFirst = GENERATE(true, false);
  Split first = configured(
      LinearEquation(m, m, z, weakerFirst ? weaker : EquationConstants{}).at({}), {solver});
  Split second =
      configured(LinearEquation(m, m, z, weakerFirst ? EquationConstants{} : weaker).at({}), {});
  const Vector x = duplicate(z);
  first.start(x);
  for (int block = 0; block < 4; ++block) REQUIRE(first.iterate());
  second.resume(x, first.snapshot(), [&](Vec state) { check(VecCopy(first.state(), state)); });
  while (second.iterate()) {
  }
  CAPTURE(solver, weakerFirst);
  CHECK(second.choice().type->name == solver);
  CHECK(second.choice().constants.rho == 0.1);
  // The weaker constants do not allow so long an explicit step.
  CHECK((second.choice().step.tau == first.choice().step.tau) ==
        (weakerFirst || solver.ends_with("prs")));
  CHECK(second.reason() == Reason::certified);
  CHECK(distanceBetween(whole(x), expected.solution) <= second.outcome().errorBound);
}

TEST_CASE("inner solvers follow the prefix of their Split") {
  const Matrix m = tridiagonal(5, -1, -1);
  const Vector z = distribute(Values(5, 1));
  const auto solveUnder = [&](const std::string& prefix) {
    Split split = configured(makeProblem(makeTerm(m, z), makeTerm(m), z), {"prs"});
    split.setOptionsPrefix(prefix);
    split.solve(duplicate(z));
  };
  {
    const WithOptions options("-outer_resolvent_b_pc_type nonesuch -resolvent_pc_type jacobi");
    CHECK_NOTHROW(solveUnder(""));
    CHECK_THROWS_WITH(solveUnder("outer_"),
                      ContainsSubstring("under -outer_resolvent_b_ is wrong"));
  }
  const WithOptions options("-resolvent_pc_type nonesuch -outer_resolvent_pc_type jacobi");
  CHECK_NOTHROW(solveUnder("outer_"));
  CHECK_THROWS_WITH(solveUnder("other_"), ContainsSubstring("under -resolvent_ is wrong"));
}

TEST_CASE("medians are exact, and the same in any layout", "[parallel]") {
  std::mt19937 random(73);
  for (const std::size_t size : {1U, 2U, 7U, 500U}) {
    Values values = randomValues(size, random);
    const Vector vector = distributeUnevenly(values, random);
    std::ranges::sort(values);
    CHECK(medianOver(PETSC_COMM_WORLD, Reading(vector)) == values[(size - 1) / 2]);
  }
  CHECK_FALSE(medianOver(PETSC_COMM_WORLD, {}));

  const auto sampled = [](const Vector& vector) {
    const Reading values(vector);
    return medianOf(vector, [&](std::size_t i) { return values[i]; }).value_or(NAN);
  };
  Values many = randomValues(300'000, random);
  const double median = sampled(distribute(many, PETSC_COMM_SELF));
  CHECK(sampled(distributeUnevenly(many, random)) == median);
  CHECK(std::abs(median) < 0.02);
  // The sample would miss the only values there are.
  std::fill(many.begin() + 3, many.end(), NAN);
  const double ofFew = sampled(distribute(many));
  std::sort(many.begin(), many.begin() + 3);
  CHECK(ofFew == many[1]);
}

}  // namespace cosplit::test
