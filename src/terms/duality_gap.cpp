#include "terms/duality_gap.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

double leastWeight(const DualityGap::Fit& fit) {
  return fit.ridge + fit.least;
}

struct Shares {
  double weighted = 0;  // Σ g²/w
  double boxed = 0;     // of the values without a weight
  double reach = 0;     // the squares of their distances to the farther side of the box
};

Shares sharesOf(const DualityGap::Fit& fit, Vec estimate, Vec gradient) {
  const Reading y(estimate);
  const Reading g(gradient);
  const Reading own(fit.weights != nullptr ? fit.weights : estimate);
  const Reading anchor(fit.box.anchor != nullptr ? fit.box.anchor : estimate);
  std::array<double, 3> sums{};
  for (std::size_t i = 0; i < y.size(); ++i) {
    const double weight = fit.ridge + (fit.weights != nullptr ? own[i] : 1);
    if (weight > 0) {
      sums[0] += g[i] * g[i] / weight;
      continue;
    }
    const double base = fit.box.anchor != nullptr ? anchor[i] : 0;
    const double above = y[i] - (fit.box.lower - base);
    const double below = (fit.box.upper - base) - y[i];
    sums[1] += std::max({0.0, g[i] * above, -g[i] * below});
    sums[2] += std::max(above * above, below * below);
  }
  sumInPlace(commOf(estimate), sums);
  return {sums[0], sums[1], sums[2]};
}

}  // namespace

DualityGap::DualityGap(std::shared_ptr<const Fit> fit, std::shared_ptr<TotalVariationTerm> prior)
    : Certificate({.boundsError = leastWeight(*fit) > 0,
                   .boundsObjective = true,
                   .provenance = Provenance::proven}),
      fit_(std::move(fit)),
      prior_(std::move(prior)) {}

Bounds DualityGap::prove(const Measurement& /*now*/, Estimate estimate) {
  const std::optional<Kink>& kink = prior_->traits().kink;
  if (kink && estimate.dual == nullptr) return {};
  Vec y = estimate.primal;
  const Vector gradient = duplicate(y);
  const Vector ofPrior = duplicate(y);
  fit_->term->apply(y, gradient);
  if (kink) {
    check(MatMultTranspose(prior_->inner(), estimate.dual, ofPrior));
  } else {
    prior_->apply(y, ofPrior);
  }
  combine(gradient, 1, gradient, 1, ofPrior);
  const Shares shares = sharesOf(*fit_, y, gradient);

  // The dual variable is at most χ in size, so that, unlike the gradient's, the rounding of this
  // gap does not grow as μ falls.
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const double size = norm(y);
  const double dual =
      prior_->penalty().chi * std::sqrt(static_cast<double>(sizeOf(y))) + prior_->epsilon() * size;
  const double rounding =
      epsilon * (2 * (fit_->term->traits().offset + (fit_->most + fit_->ridge) * size) + 16 * dual);
  // With an anchor Dy can cancel, and the dual variable is then that of a point nearby.
  const double nearby = prior_->traits().offset > 0 ? 4 * epsilon * size : 0;
  const double ofOuter = kink ? prior_->gap(y, estimate.dual) + roundingOfGap(*kink, size)
                              : prior_->outerLipschitz() / 2 * nearby * nearby;

  const double least = leastWeight(*fit_);
  const double root =
      std::sqrt(shares.weighted) + rounding / std::sqrt(least > 0 ? least : fit_->leastPositive);
  const double gap =
      (1 + 1e-9) * (root * root / 2 + shares.boxed + rounding * std::sqrt(shares.reach) + ofOuter);
  return {least > 0 ? std::sqrt(2 * gap / least) : unbounded, gap};
}

}  // namespace cosplit
