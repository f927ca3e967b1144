// Iterations that do not contract at each step. The rate of fista and pdhg bounds the error up to a
// constant, and their certificate comes from the gradient.
// Nesterov's constant-step scheme; Chambolle and Pock 2011, algorithm 3.
#include <algorithm>
#include <cmath>

#include "theory/rate.hpp"

namespace cosplit::theory {
namespace {

std::string_view obstacle(const Constants& c) {
  if (c.setting != Setting::gradient) return "it needs the gradient setting";
  return c.alpha > 0 ? "" : "it needs alpha > 0";
}

Rate fistaRate(const Constants& c, double tau) {
  return fromSquareDeficit(std::sqrt(tau * c.rho));
}

Rate pdhgRate(const Constants& c, double tau) {
  return squareRoot(fromShares(1, 2 * std::min(c.rho * tau, c.beta / tau)));
}

double notAveraged(const Constants& /*constants*/, double /*tau*/) {
  return NAN;
}

}  // namespace

constinit const Theory fista{
    .name = "fista",
    .obstacle = obstacle,
    .allowedSteps =
        [](const Constants& c) {
          return StepRange{1 / lipschitzOfSum(c), true};
        },
    .rate = fistaRate,
    .optimum =
        [](const Constants& c) {
          return Step{1 / lipschitzOfSum(c), fistaRate(c, 1 / lipschitzOfSum(c))};
        },
    .averaging = notAveraged,
    .safeStep = [](const Constants& c) { return 1 / lipschitzOfSum(c); }};

constinit const Theory pdhg{
    .name = "pdhg",
    .obstacle = obstacle,
    .allowedSteps = anyStep,
    .rate = pdhgRate,
    .optimum =
        [](const Constants& c) {
          const double tau = std::sqrt(c.beta / c.rho);
          return Step{tau, pdhgRate(c, tau)};
        },
    .averaging = notAveraged,
    .safeStep = [](const Constants& c) { return std::sqrt(c.alpha * c.beta); }};

constinit const Theory withoutRate{.name = "none",
                                   .obstacle = noObstacle,
                                   .allowedSteps = anyStep,
                                   .rate = [](const Constants&, double) { return Rate{}; },
                                   .optimum =
                                       [](const Constants&) {
                                         return Step{1, {}};
                                       },
                                   .averaging = notAveraged,
                                   .safeStep = [](const Constants&) { return 1.0; }};

double momentum(const Constants& constants, double tau) {
  const double q = std::sqrt(tau * constants.rho);
  return (1 - q) / (1 + q);
}

double forceOfGap(const Constants& constants, double imbalance, double gap, double norm) {
  if (constants.rho > 0) return std::sqrt(imbalance * imbalance + 2 * constants.rho * gap);
  return imbalance + (gap > 0 ? gap / norm : 0);
}

double dualStep(double tau, double normSquared) {
  return 1 / (tau * (normSquared > 0 ? normSquared : 1));
}

}  // namespace cosplit::theory
