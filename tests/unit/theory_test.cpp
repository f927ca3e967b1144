#include <algorithm>
#include <cmath>
#include <complex>
#include <fstream>
#include <map>

#include "cosplit/error.hpp"
#include "support.hpp"
#include "text/text.hpp"

namespace cosplit::test {
namespace {

const Theory& theoryNamed(std::string_view name) {
  return **std::ranges::find(theory::all(), name, &Theory::name);
}

Constants randomConstants(Setting setting, std::mt19937& random) {
  const double alpha = logUniform(1e-3, 1e3, random);
  const double beta = alpha * logUniform(1e-3, 1e4, random);
  return {alpha, beta, logUniform(1e-6, 0.99, random) / alpha, setting};
}

using Complex = std::complex<double>;

// What one step multiplies by when A and B are multiplications by a and b in the plane.
Complex multiplier(std::string_view name, const Constants& c, double tau, Complex a, Complex b) {
  const auto reflect = [&](Complex op) { return (1.0 - tau * op) / (1.0 + tau * op); };
  if (name == "ea") return 1.0 - tau * (a + b);
  if (name == "ppa") return 1.0 / (1.0 + tau * (a + b));
  if (name == "fbs") return (1.0 - tau * b) / (1.0 + tau * a);
  if (name == "fbs2") return (1.0 - tau * a) / (1.0 + tau * b);
  if (name == "prs") return reflect(a) * reflect(b);
  if (name == "drs") return (1.0 + reflect(a) * reflect(b)) / 2.0;
  const double other = tau + 2 * c.beta;
  return (1.0 - other * b) / (1.0 + tau * b) * (1.0 - tau * a) / (1.0 + other * a);
}

// A multiplier with real part at least `least` in the disc that cocoercivity allows.
Complex randomOperator(double cocoercivity, double least, Setting setting, std::mt19937& random) {
  const double share = std::clamp(std::uniform_real_distribution(-0.3, 1.3)(random), 0.0, 1.0);
  const double real = least + share * (1 / cocoercivity - least);
  const double height = std::sqrt(std::max(0.0, real / cocoercivity - real * real));
  return {real, setting == Setting::gradient ? 0 : (random() % 2 == 0 ? height : -height)};
}

double randomStep(const Theory& theory, const Constants& c, std::mt19937& random) {
  const double limit = theory.allowedSteps(c).limit;
  return std::isfinite(limit) ? limit * std::uniform_real_distribution(0.01, 0.999)(random)
                              : c.alpha * logUniform(1e-2, 1e4, random);
}

}  // namespace

TEST_CASE("best steps and rates match the golden table") {
  std::ifstream table(COSPLIT_TESTS "/golden/rates.csv");
  std::string line;
  std::getline(table, line);
  int rows = 0;
  for (; std::getline(table, line); ++rows) {
    const auto fields = split(line, ',');
    const auto number = [&](std::size_t i) { return parseReal(fields[i], "field"); };
    const Constants constants{number(2), number(3), number(4),
                              fields[0] == "gradient" ? Setting::gradient : Setting::cocoercive};
    const Theory& theory = theoryNamed(fields[1]);
    const Step best = theory.best(constants);
    CAPTURE(line);
    CHECK_THAT(best.tau, WithinRel(number(5), 1e-12));
    CHECK_THAT(best.rate.factor, WithinRel(number(6), 1e-12));
    CHECK_THAT(best.rate.gap, WithinAbs(1 - number(6), 1e-15));
    CHECK_THAT(theory.rate(constants, best.tau).factor, WithinRel(number(6), 1e-12));
  }
  CHECK(rows == 66);
}

TEST_CASE("no step beats the best one, and no operator in the plane beats its rate or averaging") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const Constants c =
        randomConstants(trial % 2 == 0 ? Setting::gradient : Setting::cocoercive, random);
    for (const Theory* theory : theory::all()) {
      if (!theory->appliesTo(c)) continue;
      const double tau = randomStep(*theory, c, random);
      const Rate rate = theory->rate(c, tau);
      CAPTURE(theory->name, c.alpha, c.beta, c.rho, tau);
      CHECK(rate.gap <= theory->best(c).rate.gap * (1 + 1e-12));
      CHECK_THAT(rate.factor + rate.gap, WithinAbs(1, 1e-14));
      const Complex b = randomOperator(c.beta, 0, c.setting, random);
      const Complex a = randomOperator(c.alpha, c.rho, c.setting, random);
      CHECK(std::abs(multiplier(theory->name, c, tau, a, b)) <= rate.factor + 1e-12);
      const double theta = theory->averaging(c, tau);
      const Complex weak = randomOperator(c.alpha, 0, c.setting, random);
      CHECK(std::abs(multiplier(theory->name, c, tau, weak, b) - (1 - theta)) <= theta + 1e-12);
    }
  }
}

TEST_CASE("averaging constants have the paper's values") {
  const Constants c{2, 3, 0, Setting::cocoercive};
  CHECK_THAT(theory::ea.averaging(c, 1), WithinRel(5.0 / 12, 1e-15));
  CHECK_THAT(theory::fbs2.averaging(c, 1), WithinRel(10.0 / 31, 1e-15));
  CHECK_THAT(theory::fbs.averaging(c, 1), WithinRel(10.0 / 35, 1e-15));
  CHECK_THAT(theory::prs.averaging(c, 1), WithinRel(5.0 / 11, 1e-15));
  CHECK_THAT(theory::drs.averaging(c, 1), WithinRel(5.0 / 22, 1e-15));
}

TEST_CASE("efficiency regions are those of the paper's comparison, and lprs beats them all") {
  std::mt19937 random(2);
  std::map<std::string_view, int> seen;
  for (int trial = 0; trial < 20000; ++trial) {
    const Constants c = randomConstants(Setting::gradient, random);
    const double beta = c.beta / c.alpha;
    const double rho = c.rho * c.alpha;
    std::string_view expected = "prs";
    if (beta > 4) {
      const double root = std::sqrt(1 - 4 / beta);
      const double eta = (1 - root) / (1 + root);
      if (rho >= std::max(1.0 / 16, eta) / beta && rho <= 1 / (beta * eta)) expected = "fbs";
      if (beta > 16 && rho < std::min(1 / (16 * beta), 1 - 8 * (std::sqrt(beta) - 2) / beta))
        expected = "drs";
    }
    ++seen[expected];
    CHECK(theory::bestClassical(c)->name == expected);
    CHECK(theory::bestOverall(c) == &theory::lprs);
  }
  CHECK(seen.size() == 3);
}

TEST_CASE("a gap of 1e-12 keeps all its digits") {
  const Constants c{1, 1, 1e-24, Setting::gradient};
  CHECK_THAT(theory::prs.best(c).rate.gap, WithinRel(2e-12 / (1 + 1e-12), 1e-15));
  CHECK_THAT(theory::ea.best(c).rate.gap, WithinRel(1e-24, 1e-15));
  CHECK_THAT(theory::lprs.best(c).rate.gap, WithinRel(std::sqrt(8.0) * 1e-12, 1e-11));
  CHECK_THAT(theory::fbs2.best({1, 1, 1e-20, Setting::cocoercive}).rate.gap,
             WithinRel(5e-21, 1e-15));
  CHECK_THAT(static_cast<double>(theory::prs.best(c).rate.iterationsFor(std::exp(-2.0))),
             WithinRel(1e12, 1e-11));
  CHECK(theory::ea.best(c).rate.iterationsFor(1e-8) == neverIterations);
}

TEST_CASE("the limits of the constants") {
  SECTION("B = 0") {
    const Constants c{1, INFINITY, 0.25, Setting::gradient};
    CHECK(theory::fbs.best(c).rate.factor == 0);
    CHECK(theory::drs.best(c).rate.factor == 0);
    CHECK(theory::lprs.best(c).rate.factor == 0);
    CHECK_THAT(theory::ea.best(c).rate.factor, WithinRel(0.6, 1e-15));
  }
  SECTION("A is a multiple of the identity") {
    const Constants c{49, 1, 1.0 / 49, Setting::gradient};
    for (const Theory* exact : {&theory::fbs2, &theory::prs, &theory::lprs}) {
      CHECK_THAT(exact->best(c).rate.factor, WithinAbs(0, 1e-15));
    }
    CHECK(Rate{0, 1}.iterationsFor(1e-8) == 1);
  }
  SECTION("A is not cocoercive") {
    const Constants c{0, 4, 0.25, Setting::cocoercive};
    for (const Theory* barred : {&theory::ea, &theory::fbs2, &theory::prs, &theory::lprs}) {
      CHECK_FALSE(barred->appliesTo(c));
    }
    CHECK(theory::drs.best(c).tau == 4);
    CHECK_THAT(theory::drs.best(c).rate.factor, WithinRel(2.0 / 3, 1e-15));
    CHECK(theory::bestOverall(c) == &theory::fbs);
  }
  SECTION("no strong monotonicity") {
    const Constants c{2, 3, 0, Setting::gradient};
    CHECK(theory::bestOverall(c) == nullptr);
    for (const Theory* theory : theory::all()) {
      if (!theory->appliesTo(c)) continue;
      const Step step = theory->best(c);
      CHECK_FALSE(step.rate.contracts());
      CHECK(theory->allowedSteps(c).contains(step.tau));
      CHECK(theory->averaging(c, step.tau) < 1);
    }
  }
  SECTION("impossible ones") {
    CHECK_THROWS_WITH(validate(Constants{2, 1, 0.6}), ContainsSubstring("exceeds 1/alpha"));
    CHECK_THROWS_AS(validate(Constants{1, 0, 0.5}), InputError);
    CHECK_THROWS_AS(validate(Constants{-1, 1, 0.5}), InputError);
    CHECK_THROWS_AS(validate(Constants{1, 1, NAN}), InputError);
  }
}

}  // namespace cosplit::test
