#pragma once

#include "operators/grid/differences.hpp"
#include "terms/canvas/prior.hpp"

namespace cosplit {

/// χ·Σ φ_μ(|d_i|) + (ε/2)·‖d‖², over the differences d that count.
class CanvasVariation final : public CanvasPrior {
 public:
  /// `lengths` has a factor on μ for each column, of which `shortest` is the least on any rank. The
  /// term keeps neither them nor the differences alive.
  CanvasVariation(const Differences& differences, Penalty penalty, double epsilon,
                  std::span<const double> lengths, double shortest);

  void apply(Vec field, Vec out) override;
  void resolvent(double tau, Vec field, Vec out) override;
  double value(Vec field) override;

  [[nodiscard]] double slope() const override;
  Vector gradientAt(Vec x) override;
  void confine(Vec dual) override;
  void addForce(Vec dual, Vec out) override { differences_.addTransposed(dual, out); }
  double reach(Vec dual) override;
  double gap(Vec x, Vec dual, double share) override;

  /// Takes each u_i that is longer than χ as far under it as it was over.
  void reflectIntoDomain(Vec dual) const;

  /// The factor by which the resolvent scales a d_i within the knee, for each column.
  [[nodiscard]] std::vector<double> factorsWithinKnee(double tau) const;
  [[nodiscard]] double chi() const { return penalty_.chi; }
  [[nodiscard]] double epsilon() const { return epsilon_; }

 private:
  /// Where a line's differences begin in a field.
  [[nodiscard]] std::size_t startOf(std::size_t line) const;
  /// Calls visit(column, its differences) along a line; 0 for any that do not count.
  template <class Visit>
  void forEachPixel(std::size_t line, const double* field, Visit visit) const;
  /// out = factor(column, |d_i|)·d_i, or `outside` times a difference that does not count.
  template <class Factor>
  void scale(Vec field, Vec out, double outside, Factor factor) const;

  const Differences& differences_;
  Penalty penalty_;
  double epsilon_;
  std::span<const double> lengths_;
};

}  // namespace cosplit
