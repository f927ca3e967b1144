// A problem as a sum of terms, each behind a linear map: Σ K_iᵀ·T_i(K_i·x) = 0, which for gradients
// is the minimum of Σ h_i(K_i·x). `admm` and `dys` work on it.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "cosplit/certificate.hpp"
#include "cosplit/handle.hpp"
#include "cosplit/term.hpp"

namespace cosplit {

struct Summand {
  /// It acts on the images of the map.
  std::shared_ptr<Term> term;
  /// K, which must also apply transposed. Null for the identity.
  Mat map = nullptr;
  /// A bound on ‖K‖². Left at 0, it is proven for a matrix with entries, and otherwise estimated.
  double normSquared = 0;
  /// The penalty γ with which `admm` starts. Left at 0, it follows from the term's constants.
  double penalty = 0;
  /// For a quadratic that Summation::solve takes care of, and `admm` therefore does not split off.
  bool inSolve = false;
};

class Summation {
 public:
  /// It keeps the map alive. Collective where the norm is left out. If the last summand has no map,
  /// the estimate is its resolvent, so a constraint that has to hold exactly goes last.
  void add(Summand summand);

  [[nodiscard]] const std::vector<Summand>& summands() const { return summands_; }
  /// Of the terms' constants and of the norms.
  [[nodiscard]] Provenance provenance() const { return provenance_; }
  /// Whether every term is cocoercive.
  [[nodiscard]] bool smooth() const;
  /// Σ h_i(K_i·x), or NaN if a term has no value. Collective.
  [[nodiscard]] double value(Vec x) const;

  /// Optional: sets x to the minimiser of the summands `inSolve` plus Σ (γ_i/2)·‖K_i·x‖² over the
  /// others, less ⟨side, x⟩. By default conjugate gradients find it.
  std::function<void(std::span<const double> penalties, Vec side, Vec x)> solve{};
  /// Optional: it is given the dual variable of each summand.
  std::shared_ptr<Certificate> certificate{};
  /// Optional: the norm of the gradients that balance in the solution, for the test of the
  /// residual.
  double force = notMeasured;
  /// Optional: replaces Problem::objectiveScale.
  double objectiveScale = notMeasured;
  /// Optional: the time of an iteration of `admm`, in the units of Traits.
  double cost = 0;

 private:
  std::vector<Summand> summands_;
  std::vector<std::shared_ptr<Matrix>> maps_;
  Provenance provenance_ = Provenance::proven;
};

}  // namespace cosplit
