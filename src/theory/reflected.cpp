// Iterations made of two reflections: prs, drs and lprs.
// Briceño-Arias and Pustelnik, arXiv:2101.06152; Briceño-Arias and Roldán, arXiv:2601.12190.
#include <algorithm>
#include <cmath>

#include "theory/rate.hpp"

namespace cosplit::theory {
namespace {

// 1 − αρ, which rounding must not push below 0.
double spread(const Constants& c) {
  return std::max(0.0, 1 - c.alpha * c.rho);
}

// max |1 − τλ|/(1 + (τ + lead)λ) over the curvatures λ between ρ and 1/α.
Rate cayleyRate(const Constants& c, double tau, double lead) {
  if (c.rho == 0) return {};
  return slower(fromShares(1 - tau * c.rho, (2 * tau + lead) * c.rho),
                fromShares(tau - c.alpha, 2 * c.alpha + lead));
}

Rate peacemanRate(const Constants& c, double tau) {
  if (c.setting == Setting::gradient) return cayleyRate(c, tau, 0);
  if (c.rho == 0) return {};
  const double kept = c.alpha * spread(c) + c.rho * (tau - c.alpha) * (tau - c.alpha);
  return squareRoot(fromShares(kept, 4 * tau * c.rho * c.alpha));
}

Step peacemanOptimum(const Constants& c) {
  const double root = std::sqrt(c.alpha * c.rho);
  const Rate rate = fromShares(spread(c) / (1 + root), 2 * root);
  return {std::sqrt(c.alpha / c.rho), c.setting == Setting::gradient ? rate : squareRoot(rate)};
}

double peacemanAveraging(const Constants& c, double tau) {
  return tau / (tau + c.alpha / (1 + c.alpha / c.beta));
}

// Between the scales of the two operators, leaving out one that has none.
double balancedStep(const Constants& c) {
  if (std::isinf(c.beta) || c.beta == 0) return c.alpha > 0 ? c.alpha : 1;
  return c.alpha > 0 ? std::sqrt(c.alpha * c.beta) : c.beta;
}

Rate halved(Rate rate) {
  return {(1 + rate.factor) / 2, rate.gap / 2};
}

Rate douglasRate(const Constants& c, double tau) {
  if (c.beta == 0) return halved(peacemanRate(c, tau));
  return faster(halved(peacemanRate(c, tau)),
                fromShares(1 + tau * tau * c.rho / c.beta, tau * c.rho));
}

// The rate is the lesser of two bounds, so its minimum is the lesser of their minima.
Step douglasOptimum(const Constants& c) {
  const Step peaceman = peacemanOptimum(c);
  const Step fromA{peaceman.tau, halved(peaceman.rate)};
  const Step fromB{std::sqrt(c.beta / c.rho), fromShares(2, std::sqrt(c.beta * c.rho))};
  return fromA.rate.gap >= fromB.rate.gap ? fromA : fromB;
}

std::string_view leveragedObstacle(const Constants& c) {
  if (c.setting != Setting::gradient) return "it needs the gradient setting";
  return c.rho > 0 ? "" : "it needs rho > 0";
}

Step leveragedOptimum(const Constants& c) {
  const auto [alpha, beta, rho, setting] = c;
  if (std::isinf(beta)) return {(1 + alpha * rho) / (2 * rho), {0, 1}};
  const double p = std::sqrt(1 + beta * rho);
  const double q = std::sqrt(rho * (alpha + beta));
  // r = (p − q)/(p + q) and τ = pq/ρ − β, rearranged so that nothing cancels.
  return {(alpha + beta + alpha * beta * rho) / (p * q + beta * rho),
          fromShares(spread(c) / (p + q), 2 * q)};
}

}  // namespace

// The longest step on A that keeps the reflection through B nonexpansive.
double leveragedStep(const Constants& constants, double tau) {
  return tau + 2 * constants.beta;
}

constinit const Theory prs{.name = "prs",
                           .obstacle = [](const Constants& c) -> std::string_view {
                             return c.alpha > 0 ? "" : "it need not converge unless alpha > 0";
                           },
                           .allowedSteps = anyStep,
                           .rate = peacemanRate,
                           .optimum = peacemanOptimum,
                           .averaging = peacemanAveraging,
                           .safeStep = balancedStep};

constinit const Theory drs{
    .name = "drs",
    .obstacle = noObstacle,
    .allowedSteps = anyStep,
    .rate = douglasRate,
    .optimum = douglasOptimum,
    .averaging = [](const Constants& c, double tau) { return peacemanAveraging(c, tau) / 2; },
    .safeStep = balancedStep};

constinit const Theory lprs{
    .name = "lprs",
    .obstacle = leveragedObstacle,
    .allowedSteps = anyStep,
    .rate = [](const Constants& c, double tau) { return cayleyRate(c, tau, 2 * c.beta); },
    .optimum = leveragedOptimum,
    .averaging = [](const Constants&, double) { return 1.0; },
    .safeStep = balancedStep};

}  // namespace cosplit::theory
