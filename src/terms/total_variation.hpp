#pragma once

#include <memory>

#include "cosplit/term.hpp"
#include "operators/gradient.hpp"
#include "terms/huber.hpp"

namespace cosplit {

/// h(Dx), with h(d) = χ·Σ φ_μ(|d_i|) + (ε/2)·‖d‖² over the gradients d_i of the pixels.
class TotalVariationTerm final : public Term, public Composite {
 public:
  /// At μ = 0, steps go by the `roughness`: how far the data's neighbours typically lie apart.
  TotalVariationTerm(std::shared_ptr<Gradient> gradient, Penalty penalty, double epsilon,
                     double roughness = 0);

  void apply(Vec x, Vec out) override;
  double value(Vec x) override;
  Composite* composite() override { return this; }

  Mat inner() override { return gradient_->matrix(); }
  [[nodiscard]] double innerNormSquared() const override { return gradient_->normSquared(); }
  [[nodiscard]] std::size_t components() const override { return gradient_->components(); }
  void outerGradient(Vec field) override { solveOuter(0, 1, field, Result::gradient); }
  void dualResolvent(double sigma, Vec field) override {
    solveOuter(1, sigma, field, Result::gradient);
  }
  double gap(Vec x, Vec dual) override;

  /// The Lipschitz constant of ∇h.
  [[nodiscard]] double outerLipschitz() const {
    return penalty_.chi / (penalty_.mu * gradient_->spacing().shortest) + epsilon_;
  }
  [[nodiscard]] Penalty penalty() const { return penalty_; }
  [[nodiscard]] double epsilon() const { return epsilon_; }

  enum class Result : std::uint8_t { point, gradient };
  /// Finds d with a·∇h(d) + c·d = field, and replaces the field by d or by ∇h(d).
  /// The left side must be strictly monotone in d.
  void solveOuter(double a, double c, Vec field, Result result) const;

 private:
  std::shared_ptr<Gradient> gradient_;
  Penalty penalty_;
  double epsilon_;
};

}  // namespace cosplit
