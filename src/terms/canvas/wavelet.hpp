#pragma once

#include "operators/grid/periodic_grid.hpp"
#include "terms/canvas/prior.hpp"
#include "terms/huber.hpp"

namespace cosplit {

/// χ·Σ φ_μ(w_j·(Wx)_j) for an orthonormal transform W of a window. It acts on the grid itself,
/// whose order, unlike that of the coefficients, is the same on any number of ranks.
class CanvasWavelet final : public CanvasPrior {
 public:
  /// The grid must outlive it.
  CanvasWavelet(const PeriodicGrid& grid, const Window& window, std::shared_ptr<Analysis> analysis,
                Penalty penalty);

  void apply(Vec x, Vec out) override;
  void resolvent(double tau, Vec x, Vec out) override;
  double value(Vec x) override { return inner_.value(cropped(x)); }

  [[nodiscard]] double slope() const override;
  Vector gradientAt(Vec x) override;
  void confine(Vec /*dual*/) override {}
  void addForce(Vec dual, Vec out) override { combine(out, 1, out, 1, dual); }
  double reach(Vec dual) override;
  double gap(Vec x, Vec dual, double share) override;

  /// The coefficients of the window that have no weight.
  [[nodiscard]] Vector freeCoefficients(Vec pixels) const;
  /// Its adjoint.
  [[nodiscard]] Vector synthesised(Vec free) const;

 private:
  [[nodiscard]] Vector cropped(Vec pixels) const;
  /// For coefficients.
  [[nodiscard]] Vec room() const;

  const PeriodicGrid& grid_;
  Window window_;
  /// Whether the grid is laid out as the transform's argument.
  bool alike_;
  std::shared_ptr<Analysis> analysis_;
  Penalty penalty_;
  HuberTerm inner_;
};

}  // namespace cosplit
