#include "solver/prover.hpp"

#include <algorithm>
#include <cmath>

namespace cosplit {

Prover::Prover(const Problem& problem, const Splitting& splitting, const Guarantee& guarantee)
    : regularity_(regularityOf(splitting)) {
  for (const auto& certificate : certificatesOf(splitting, guarantee)) add(certificate);
  for (const auto& certificate : problem.certificates) add(certificate);
}

void Prover::add(std::shared_ptr<Certificate> certificate) {
  if (certificate->scope().provenance != Provenance::estimated &&
      std::ranges::count(certificates_, certificate) == 0)
    certificates_.push_back(std::move(certificate));
}

bool Prover::boundsError() const {
  return std::ranges::any_of(certificates_, [](auto& one) { return one->scope().boundsError; });
}

bool Prover::boundsObjective() const {
  return (boundsError() && std::isfinite(regularity_.curvature + regularity_.slope)) ||
         std::ranges::any_of(certificates_, [](auto& one) { return one->scope().boundsObjective; });
}

bool Prover::needsEstimate() const {
  return std::ranges::any_of(certificates_, [](auto& one) { return one->scope().needsEstimate; });
}

Bounds Prover::prove(const Measurement& now, Estimate estimate) const {
  Bounds best;
  for (const auto& certificate : certificates_) {
    const bool needsEstimate = certificate->scope().needsEstimate;
    if (needsEstimate && estimate.primal == nullptr) continue;
    const Bounds bounds = certificate->prove(now, needsEstimate ? estimate : Estimate{});
    // fmin passes over a NaN, which proves nothing.
    best = {std::fmin(best.error, bounds.error), std::fmin(best.objective, bounds.objective)};
  }
  best.objective =
      std::fmin(best.objective,
                (regularity_.curvature / 2 * best.error + 2 * regularity_.slope) * best.error);
  return best;
}

Certificate::Trimmed Prover::trimmed() const {
  Certificate::Trimmed least;
  for (const auto& certificate : certificates_) {
    const auto [bound, objective] = certificate->trimmed();
    least = {std::fmin(least.bound, bound), std::fmin(least.objective, objective)};
  }
  return least;
}

Bounds Prover::widened(const Bounds& bounds, double rounding, double objective) const {
  const bool covered =
      std::isinf(regularity_.curvature) &&
      std::ranges::all_of(certificates_, [](auto& one) { return one->scope().coversOrigin; });
  // ‖∇F‖² ≤ 2L·(F − min F), so the root of the excess has the Lipschitz constant √(L/2).
  const double root =
      std::sqrt(bounds.objective) +
      (rounding > 0 && !covered ? std::sqrt(regularity_.curvature / 2) * rounding : 0);
  // So that the objective as it was summed, less the bound, still lies under the minimum.
  const double ofSum = std::isnan(objective) ? 0 : 16 * epsilon * std::abs(objective);
  return {bounds.error + rounding,
          root * root + (rounding > 0 ? 2 * regularity_.slope * rounding : 0) + ofSum};
}

}  // namespace cosplit
