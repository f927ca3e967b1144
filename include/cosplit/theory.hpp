// Convergence theory for Ax + Bx = 0: pure functions of (α, β, ρ). docs/methods.md has the
// formulas.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace cosplit {

/// Whether A and B are gradients of convex functions. Gradient rates are false if they are not.
enum class Setting { gradient, cocoercive };

std::string_view toString(Setting setting);

/// Where constants are from, the most trustworthy first. Estimated ones never certify.
enum class Provenance : std::uint8_t { proven, given, estimated };

std::string_view toString(Provenance provenance);

/// A is α-cocoercive and ρ-strongly monotone, B is β-cocoercive.
struct Constants {
  double alpha = 0;  ///< 0 if A is not cocoercive
  double beta = 0;   ///< infinite if B is constant, 0 if it has a kink
  double rho = 0;    ///< at most 1/α
  Setting setting = Setting::cocoercive;
};

/// Throws InputError unless some pair of operators has these constants.
void validate(const Constants& constants);

/// 1/α + 1/β
inline double lipschitzOfSum(const Constants& constants) {
  return 1 / constants.alpha + 1 / constants.beta;
}

/// A contraction factor r with 1 − r beside it, each computed without cancellation.
struct Rate {
  double factor = 1;
  double gap = 0;

  [[nodiscard]] bool contracts() const { return gap > 0; }
  /// log r, accurate also where r rounds to 1.
  [[nodiscard]] double log() const;
  /// r to the power `iterations`.
  [[nodiscard]] double after(std::int64_t iterations) const;
  /// The least k with r^k ≤ reduction, or `neverIterations`.
  [[nodiscard]] std::int64_t iterationsFor(double reduction) const;
};

/// More iterations than any run reaches, with room to add to it.
inline constexpr std::int64_t neverIterations = std::int64_t{1} << 60;

/// The steps from 0, excluded, up to `limit`.
struct StepRange {
  double limit = 0;
  bool closed = false;

  [[nodiscard]] bool contains(double tau) const {
    return tau > 0 && (tau < limit || (closed && tau == limit));
  }
};

struct Step {
  double tau = 0;
  Rate rate;
};

/// What is proven about one iteration x ← Φx.
struct Theory {
  std::string_view name;
  /// Why the iteration has no guarantee under these constants, or nothing if it has one.
  std::string_view (*obstacle)(const Constants&);
  StepRange (*allowedSteps)(const Constants&);
  /// The Lipschitz constant of Φ at an allowed step.
  Rate (*rate)(const Constants&, double tau);
  /// The step that minimises `rate`, for ρ > 0. It is infinite if the rate falls for ever.
  Step (*optimum)(const Constants&);
  /// The θ for which Φ is θ-averaged: all that remains of a rate at ρ = 0.
  double (*averaging)(const Constants&, double tau);
  /// A step that works at ρ = 0, where none is best.
  double (*safeStep)(const Constants&);

  [[nodiscard]] bool appliesTo(const Constants& constants) const {
    return obstacle(constants).empty();
  }
  /// `optimum` if ρ > 0, otherwise `safeStep` with r = 1.
  [[nodiscard]] Step best(const Constants& constants) const;
};

namespace theory {

extern const Theory ea, ppa, fbs, fbs2, prs, drs, lprs;

/// The seven above, in that order.
std::span<const Theory* const> all();

/// Their `rate` bounds the error only up to a constant, and they are not averaged.
extern const Theory fista, pdhg;

/// For the methods on a sum of terms. They converge, but at no proven rate.
extern const Theory withoutRate;

/// The weight of the last change in a step of `fista`.
double momentum(const Constants& constants, double tau);

/// The dual step of `pdhg`, for the primal step `tau` and an inner map of that squared norm.
double dualStep(double tau, double normSquared);

/// One number like ‖Ay + By‖, for a B with a kink: from the norm of Ay + Dᵀu, the `gap` of B at y
/// and the dual variable u, and ‖y‖. With ρ > 0 its square over 2ρ bounds F(y) − min F. Without,
/// its product with ‖y‖ would do so if the solution were no farther from y than 0 is.
double forceOfGap(const Constants& constants, double imbalance, double gap, double norm);

/// The step that `lprs` takes on A when it takes `tau` on B.
double leveragedStep(const Constants& constants, double tau);

/// The efficiency region of the constants: which of ea, fbs, fbs2, prs and drs has the best rate.
/// Null if none of them contracts.
const Theory* bestClassical(const Constants& constants);

/// The same with `lprs` admitted. `ppa` splits nothing, so it does not compete.
const Theory* bestOverall(const Constants& constants);

}  // namespace theory
}  // namespace cosplit
