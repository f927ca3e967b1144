#pragma once

#include "terms/group_huber.hpp"

namespace cosplit {

/// h(Lx) as a term in x. It has a resolvent if its analysis has, and is a Composite otherwise.
class PriorTerm final : public Term, public Composite {
 public:
  /// At μ = 0, steps are chosen as if μ were `smoothing`.
  explicit PriorTerm(const GroupHuber& outer, double smoothing = 0)
      : Term(traitsOf(outer, smoothing)), outer_(outer), resolvent_(outer.analysis().resolvent) {}

  static Traits traitsOf(const GroupHuber& outer, double smoothing);

  void apply(Vec x, Vec out) override { pull({.ofGradient = 1}, x, out); }
  void resolvent(double tau, Vec x, Vec out) override;
  double value(Vec x) override { return outer_.value(analyse(x)); }
  Composite* composite() override { return traits().hasResolvent ? nullptr : this; }

  Mat inner() override { return outer_.analysis().matrix; }
  [[nodiscard]] double innerNormSquared() const override { return outer_.analysis().normSquared; }
  [[nodiscard]] std::size_t components() const override { return outer_.analysis().components; }
  void outerGradient(Vec field) override { solveOuter({.ofGradient = 1}, field); }
  void dualResolvent(double sigma, Vec field) override {
    solveOuter({.a = 1, .c = sigma, .ofGradient = 1}, field);
  }
  double gap(Vec x, Vec dual) override { return outer_.fenchelGap(analyse(x), dual, 1); }

  /// As GroupHuber::solve, in place, and with the bias of the analysis.
  void solveOuter(const Huber::Equation& equation, Vec field) const;
  [[nodiscard]] const GroupHuber& outer() const { return outer_; }

 private:
  /// Lx with its bias, in the room of the analysis.
  Vec analyse(Vec x);
  /// out = Lᵀ·(what the equation gives for Lx)
  void pull(const Huber::Equation& equation, Vec x, Vec out);

  GroupHuber outer_;
  Analysis::Resolvent resolvent_;
};

/// A bound on the rounding error of Composite::gap, at a point of that norm.
inline double roundingOfGap(const Kink& kink, double norm) {
  return 32 * PETSC_MACHINE_EPSILON * (kink.slope + kink.curvature * norm) * norm;
}

}  // namespace cosplit
