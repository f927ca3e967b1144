#pragma once

#include "cosplit/term.hpp"
#include "operators/forward.hpp"

namespace cosplit {

/// −⟨slope, x⟩ + level: what a ridge leaves behind when an origin is taken off x.
struct Tilt {
  /// Null for 0.
  Vector slope{};
  /// The size of the terms whose difference the slope is.
  double size = 0;
  double level = 0;
};

/// ½‖Ax − z‖² + (ridge/2)·‖x‖², and a tilt: what all points of a sweep share.
struct LeastSquares {
  LeastSquares(std::shared_ptr<Forward> a, Vec z, double ridgeWeight, Tilt left = {});

  std::shared_ptr<Forward> forward;
  Vector data;
  double ridge;
  Tilt tilt;
  /// Aᵀz + slope
  Vector backProjection;
  /// At least its norm, and the scale of its rounding error.
  double dataSize = 0;
  Vector work;

  /// Bounds on its curvature.
  [[nodiscard]] Spectrum curvature() const;
  [[nodiscard]] Provenance provenance() const;
};

/// The gradient of a least-squares function, less `lowering`·x.
class LeastSquaresTerm final : public Term {
 public:
  explicit LeastSquaresTerm(std::shared_ptr<LeastSquares> function, double lowering = 0);

  void apply(Vec x, Vec out) override;
  void resolvent(double tau, Vec x, Vec out) override;
  double value(Vec x) override;

  [[nodiscard]] const LeastSquares& function() const { return *function_; }

  void requestAccuracy(double error) override { inner_.accuracy = error; }
  [[nodiscard]] double resolventError() const override { return inner_.error; }
  void setOptionsPrefix(const InnerPrefix& prefix) override {
    function_->forward->setOptionsPrefix(prefix);
  }
  KspHandle* innerKsp() override { return function_->forward->innerKsp(); }
  void rehearse(bool rehearsing) override { function_->forward->rehearse(rehearsing); }

 private:
  std::shared_ptr<LeastSquares> function_;
  double ridge_;
  InnerSolve inner_;
};

}  // namespace cosplit
