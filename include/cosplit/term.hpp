#pragma once

#include <petscmat.h>

#include <cstddef>
#include <optional>

#include "cosplit/handle.hpp"
#include "cosplit/inner_prefix.hpp"
#include "cosplit/theory.hpp"

namespace cosplit {

/// Of a convex function that is not smooth, such as a penalty at μ = 0. It is the sum of one with
/// the Lipschitz constant `slope`, and one whose gradient has the Lipschitz constant `curvature`.
struct Kink {
  double slope = 0;
  double curvature = 0;
  /// That of a smoothing which stands in for the kink when steps are chosen.
  double typicalCocoercivity = 0;
};

/// What a term can do, and what is known about it. Estimates must err downwards.
struct Traits {
  double cocoercivity = 0;  ///< 0 if it has none, infinite if the term is constant
  double monotonicity = 0;  ///< the modulus of strong monotonicity
  bool gradient = false;    ///< whether it is the gradient of a convex function
  bool hasApply = false;
  bool hasResolvent = false;
  bool hasValue = false;
  /// ‖T(0)‖: the size of the data inside the term, which adds to the rounding error of a step.
  /// If it is NaN, a solve measures it.
  double offset = 0;
  /// The relative rounding error of a call beyond that of a simple loop, in units of ε.
  double roundoff = 0;
  /// Rough times per entry of x, where 1 is a simple loop. They steer `auto` and the plan.
  double applyCost = 1;
  double resolventCost = 1;
  /// Where the monotonicity is 0, the one that holds in most directions, to choose steps by.
  /// By default a hundredth of 1/cocoercivity.
  double typicalMonotonicity = 0;
  /// Whether it gains from `rehearse`.
  bool batched = false;
  /// Of the cocoercivity and the monotonicity.
  Provenance provenance = Provenance::given;
  /// Whether its resolvent solves with I + τT in floating point, so that `roundoff` grows with τ.
  bool solvesLinearSystem = false;
  /// With it, B may have no cocoercivity.
  std::optional<Kink> kink{};
};

/// A term of the form Dᵀ∇h(Dx), taken apart. The rows of D are `components()` for each entry of
/// x, side by side.
class Composite {
 public:
  virtual ~Composite() = default;

  /// D, and a bound on ‖D‖².
  virtual Mat inner() = 0;
  [[nodiscard]] virtual double innerNormSquared() const = 0;
  [[nodiscard]] virtual std::size_t components() const = 0;
  /// field ← ∇h(field), or at a kink the least subgradient.
  virtual void outerGradient(Vec field) = 0;
  /// field ← (I + σ∂h*)⁻¹·field
  virtual void dualResolvent(double sigma, Vec field) = 0;
  /// Only for a term with a kink: h(Dx) + h*(dual) − ⟨dual, Dx⟩, for a `dual` in the domain of h*.
  virtual double gap(Vec x, Vec dual);
};

/// One side T of the equation Ax + Bx = 0. Calls are collective, and `out` is never `x`.
class Term {
 public:
  explicit Term(const Traits& traits) : traits_(traits) {}
  virtual ~Term() = default;

  [[nodiscard]] const Traits& traits() const { return traits_; }

  /// out = T(x)
  virtual void apply(Vec x, Vec out);
  /// out = (I + τT)⁻¹x
  virtual void resolvent(double tau, Vec x, Vec out);
  /// The function of which T is the gradient.
  virtual double value(Vec x);

  /// The error that an iterative resolvent should stay under from now on; 0 asks for its best.
  virtual void requestAccuracy(double /*error*/) {}
  /// A bound on the error of the last resolvent, beyond a few units of rounding.
  [[nodiscard]] virtual double resolventError() const { return 0; }
  /// Drops what it remembers of earlier calls. Every solve begins with this.
  virtual void forget() {}
  /// For a term with an inner solver. Every solve begins with this too.
  virtual void setOptionsPrefix(const InnerPrefix& /*prefix*/) {}

  /// The linear solver of its resolvent, if it has one, once that prefix is set.
  virtual KspHandle* innerKsp() { return nullptr; }

  /// While it rehearses, its calls only note what is asked, and return anything finite. The work
  /// of many solves can then be done at once, before the same calls come in earnest.
  virtual void rehearse(bool /*rehearsing*/) {}

  virtual Composite* composite() { return nullptr; }

 private:
  Traits traits_;
};

}  // namespace cosplit
