#pragma once

#include <memory>

#include "operators/analysis.hpp"
#include "terms/function.hpp"
#include "terms/huber.hpp"

namespace cosplit {

/// Σ h(w_j·d_j) over the groups d_j of an analysis's coefficients, for a Huber function h.
class GroupHuber final : public Function {
 public:
  GroupHuber(std::shared_ptr<Analysis> analysis, Huber huber);

  void apply(Vec field, Vec out) override { solve({.ofGradient = 1}, field, out); }
  void resolvent(double tau, Vec field, Vec out) override {
    solve({.a = tau, .ofPoint = 1}, field, out);
  }
  double value(Vec field) override;
  void confine(Vec dual) const override;
  [[nodiscard]] double dualGauge(Vec dual) const override;
  [[nodiscard]] double fenchelGap(Vec field, Vec dual, double share) const override;
  void trim(Vec field, double length) const override;

  /// Solves that equation for each group of `field`, which `out` may be.
  void solve(const Huber::Equation& equation, Vec field, Vec out) const;
  /// Takes each group that lies outside the domain of h* as far inside it.
  void reflectIntoDomain(Vec dual) const;

  [[nodiscard]] Analysis& analysis() const { return *analysis_; }
  /// Where it acts on nothing, this has no kink at any μ.
  [[nodiscard]] const Huber& huber() const { return huber_; }
  /// The Lipschitz constant of the part that χ weighs, as a function of x.
  [[nodiscard]] double slope() const;

 private:
  struct Block;

  /// Calls visit(block) for all groups of `field`, so many at a time that they stay in the cache.
  template <class Visit>
  void forEachBlock(Vec field, Visit visit) const;
  /// out = factor(h, length)·d for each group; `outside` is the factor of what does not count.
  template <class Factor>
  void scale(Vec field, Vec out, double outside, Factor factor) const;

  std::shared_ptr<Analysis> analysis_;
  Huber huber_;
};

}  // namespace cosplit
