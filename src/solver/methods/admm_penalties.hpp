// What admm and its fused engine share. On each rank its state is the s_i of the summands that are
// split off, one after the other, and then the controls: the iteration, and each summand's γ.
#pragma once

#include "cosplit/problem.hpp"
#include "solver/balance.hpp"

namespace cosplit {

/// How far each s_i moves, in units of K_i·x − v_i. Anything under 2 converges.
inline constexpr double admmRelaxation = 1.9;

/// Whether admm takes the term apart into D and h.
bool isComposite(const Summand& summand);

class AdmmPenalties {
 public:
  AdmmPenalties(const Summation& summation, const Choice& choice);

  /// 1/(γ·‖K‖²) of the stiffest summand at the start.
  static double usualStep(const Summation& summation);

  [[nodiscard]] std::size_t controls() const { return 1 + first_.size(); }
  void reset(std::span<double> controls) const;

  static std::span<double> in(std::span<double> controls) { return controls.subspan(1); }
  /// Whether the step from this state changes them.
  [[nodiscard]] bool adapt(std::span<const double> controls) const;
  [[nodiscard]] double factor(std::span<const double> controls, std::size_t summand,
                              const StepNorms& norms) const;

  /// The larger of the change as a length in x, and the step times the change as a gradient.
  [[nodiscard]] double residual(std::span<const double> controls,
                                std::span<const StepNorms> norms) const;
  /// What the rounding of that goes by.
  [[nodiscard]] double stateNorm(std::span<const double> controls, std::span<const StepNorms> norms,
                                 double normOfX) const;

 private:
  std::vector<double> first_;
  std::vector<double> normsSquared_;
  double tau_;
  bool fixed_;
};

}  // namespace cosplit
