// Iterations made of explicit steps and plain resolvents: ea, ppa, fbs and fbs2.
// Briceño-Arias and Pustelnik, arXiv:2101.06152.
#include <algorithm>
#include <cmath>
#include <limits>

#include "theory/rate.hpp"

namespace cosplit::theory {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// At ρ = 0 long steps are fastest, but the end of the range itself is not averaged.
constexpr double safeShareOfRange = 0.95;

std::string_view needsCocoerciveA(const Constants& c) {
  return c.alpha > 0 ? "" : "its explicit step on A needs alpha > 0";
}

// max |1 − τλ| over the curvatures λ between ρ and `lipschitz`.
Rate gradientStepRate(double tau, double rho, double lipschitz) {
  const double gap = std::min(tau * rho, 2 - tau * lipschitz);
  return {1 - gap, gap};
}

Step bestGradientStep(double rho, double lipschitz) {
  return {2 / (lipschitz + rho), fromShares(lipschitz - rho, 2 * rho)};
}

Rate resolventRate(const Constants& c, double tau) {
  return c.rho > 0 ? fromShares(1, tau * c.rho) : Rate{};
}

double resolventAveraging(double tau, double cocoercivity) {
  return tau / (2 * (tau + cocoercivity));
}

// Of an explicit step followed by a resolvent, given the cocoercivity of each operator.
double forwardBackwardAveraging(double tau, double forward, double backward) {
  const double first = tau / (2 * forward);
  const double second = resolventAveraging(tau, backward);
  return (first + second - 2 * first * second) / (1 - first * second);
}

Rate explicitRate(const Constants& c, double tau) {
  if (c.setting == Setting::gradient) return gradientStepRate(tau, c.rho, lipschitzOfSum(c));
  return fromSquareDeficit(2 * tau * c.rho * (2 - tau * lipschitzOfSum(c)) / (2 - tau / c.beta));
}

Step explicitOptimum(const Constants& c) {
  if (c.setting == Setting::gradient) return bestGradientStep(c.rho, lipschitzOfSum(c));
  const double root = std::sqrt(1 + c.alpha / c.beta);
  return {2 * c.alpha / (root * (root + 1)),
          fromSquareDeficit(4 * c.rho * c.alpha / ((root + 1) * (root + 1)))};
}

Rate forwardOnARate(const Constants& c, double tau) {
  if (c.setting == Setting::gradient) return gradientStepRate(tau, c.rho, 1 / c.alpha);
  return fromSquareDeficit(tau * c.rho * (2 - tau / c.alpha));
}

Step forwardOnAOptimum(const Constants& c) {
  if (c.setting == Setting::gradient) return bestGradientStep(c.rho, 1 / c.alpha);
  return {c.alpha, fromSquareDeficit(c.alpha * c.rho)};
}

}  // namespace

constinit const Theory ea{
    .name = "ea",
    .obstacle = needsCocoerciveA,
    .allowedSteps = [](const Constants& c) { return StepRange{2 / lipschitzOfSum(c)}; },
    .rate = explicitRate,
    .optimum = explicitOptimum,
    .averaging = [](const Constants& c, double tau) { return tau * lipschitzOfSum(c) / 2; },
    .safeStep = [](const Constants& c) { return safeShareOfRange * 2 / lipschitzOfSum(c); }};

constinit const Theory ppa{
    .name = "ppa",
    .obstacle = noObstacle,
    .allowedSteps = anyStep,
    .rate = resolventRate,
    .optimum =
        [](const Constants& c) {
          return Step{infinity, resolventRate(c, infinity)};
        },
    .averaging = [](const Constants& c,
                    double tau) { return resolventAveraging(tau, 1 / lipschitzOfSum(c)); },
    .safeStep = [](const Constants& c) { return std::max(c.alpha, c.beta); }};

constinit const Theory fbs{
    .name = "fbs",
    .obstacle = noObstacle,
    .allowedSteps =
        [](const Constants& c) {
          return StepRange{2 * c.beta, c.rho > 0 && std::isfinite(c.beta)};
        },
    .rate = resolventRate,
    .optimum =
        [](const Constants& c) {
          return Step{2 * c.beta, resolventRate(c, 2 * c.beta)};
        },
    .averaging = [](const Constants& c,
                    double tau) { return forwardBackwardAveraging(tau, c.beta, c.alpha); },
    .safeStep = [](const Constants& c) { return safeShareOfRange * 2 * c.beta; }};

constinit const Theory fbs2{
    .name = "fbs2",
    .obstacle = needsCocoerciveA,
    .allowedSteps = [](const Constants& c) { return StepRange{2 * c.alpha}; },
    .rate = forwardOnARate,
    .optimum = forwardOnAOptimum,
    .averaging = [](const Constants& c,
                    double tau) { return forwardBackwardAveraging(tau, c.alpha, c.beta); },
    .safeStep = [](const Constants& c) { return safeShareOfRange * 2 * c.alpha; }};

}  // namespace cosplit::theory
