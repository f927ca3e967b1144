#pragma once

#include "terms/huber.hpp"
#include "terms/least_squares.hpp"

namespace cosplit {

/// A least-squares function whose operator is diagonal, plus the Huber penalty on disjoint pairs.
class MaskedPairsTerm final : public Term {
 public:
  MaskedPairsTerm(const std::shared_ptr<LeastSquares>& data, std::shared_ptr<Analysis> pairs,
                  Penalty penalty);

  void apply(Vec x, Vec out) override;
  void resolvent(double tau, Vec x, Vec out) override;
  double value(Vec x) override;

 private:
  void prepareFor(double tau, Vec model);

  LeastSquaresTerm data_;
  HuberTerm penaltyTerm_;
  std::shared_ptr<Analysis> pairs_;
  Penalty penalty_;
  double tau_ = 0;
  Vector mobility_;      // 1/(1 + τ·mask): how far a force moves each sample
  Vector pairMobility_;  // the diagonal of D·diag(mobility)·Dᵀ, times ±2
  Vector forces_;
  Vector work_;
};

}  // namespace cosplit
