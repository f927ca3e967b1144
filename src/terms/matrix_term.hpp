#pragma once

#include "cosplit/term.hpp"
#include "operators/shifted_solver.hpp"
#include "operators/spectrum/monotone.hpp"

namespace cosplit {

/// Mx − z, for a monotone matrix M.
class MatrixTerm final : public Term {
 public:
  /// `side` is z, or null for 0.
  MatrixTerm(Mat matrix, Vec side, const MatrixConstants& constants);

  void apply(Vec x, Vec out) override;
  void resolvent(double tau, Vec x, Vec out) override;
  double value(Vec x) override;

  void requestAccuracy(double error) override { inner_.accuracy = error; }
  [[nodiscard]] double resolventError() const override { return inner_.error; }
  void forget() override { inner_ = {}; }
  void setOptionsPrefix(const InnerPrefix& prefix) override { solver_.setOptionsPrefix(prefix); }
  KspHandle* innerKsp() override { return solver_.innerKsp(); }

  [[nodiscard]] Vec side() const { return side_; }

  /// The term of the sum of both matrices and both sides.
  [[nodiscard]] std::shared_ptr<Term> plus(const MatrixTerm& other) const;

 private:
  Matrix matrix_;
  Vector side_;
  Vector work_;
  ShiftedSolver solver_;
  InnerSolve inner_;
};

}  // namespace cosplit
