#pragma once

#include <memory>
#include <optional>

#include "cosplit/handle.hpp"
#include "cosplit/inner_prefix.hpp"

namespace cosplit {

/// Bounds that enclose the eigenvalues of a symmetric matrix.
struct Spectrum {
  double lowest = 0;
  double highest = 0;
};

/// The bounds, widened to 20 bits so that rounding on other ranks gives the same ones.
/// Under `leastShare` of the highest, the lowest counts as 0. Under a millionth, rounding in a
/// Gram matrix leaves no certificate at the default tolerance.
Spectrum usable(Spectrum bounds, double leastShare = 1e-6);

/// What an iterative solve needs beyond the equation. Each term has its own.
struct InnerSolve {
  /// The error to stay under; 0 asks for the best.
  double accuracy = 0;
  /// The previous solution, to start from.
  Vector guess;
  /// A bound on the error of the last solution.
  double error = 0;
};

/// A·1, as two vectors whose sum is exact to far more digits than a double has.
struct RowSums {
  Vector high;
  Vector low;
};

/// The operator A of a least-squares term, with the means to invert AᵀA. Calls are collective.
class Forward {
 public:
  virtual ~Forward() = default;

  /// out = AᵀA·x
  virtual void gram(Vec x, Vec out);
  /// out = (shift·I + scale·AᵀA)⁻¹·b, which must be positive definite.
  virtual void solve(double shift, double scale, Vec b, Vec out, InnerSolve& inner) = 0;
  /// ‖Ax − z‖²
  virtual double misfit(Vec x, Vec z);

  /// A·1. Call it only where there is no `uniformGain`.
  virtual RowSums rowSums();

  virtual void setOptionsPrefix(const InnerPrefix& /*prefix*/) {}
  virtual KspHandle* innerKsp() { return nullptr; }

  /// See Term::rehearse. `runBatch` then computes all that was rehearsed, in matrix products.
  virtual void rehearse(bool /*rehearsing*/) {}
  virtual void runBatch() {}

  Matrix matrix;
  /// Proven bounds on the eigenvalues of AᵀA.
  Spectrum spectrum;
  /// Where no lowest eigenvalue above 0 could be proven: an estimate of it, or 0.
  double estimatedLowest = 0;
  /// g, if both A and Aᵀ multiply a constant by g, as a periodic blur does.
  std::optional<long double> uniformGain;
  bool identity = false;
  /// Whether it is a matrix of which no entry is negative.
  bool nonNegative = false;
  /// As in Traits.
  double roundoff = 0;
  double gramCost = 1;
  double solveCost = 1;
  /// How many points should advance together.
  std::size_t batchSize = 1;

 private:
  Vec imageOf(Vec x);

  Vector image_;
};

/// Parts each of up to `count` numbers of at most `largest` in size into two, of which the first
/// ones add up without rounding in any order.
class ExactSummands {
 public:
  ExactSummands(double largest, double count);

  void add(double value, double& high, double& low) const;

 private:
  double quantum_;
};

/// A = diag(`mask`): the roots of the weights, and 0 in gaps. Without a mask, the identity on
/// vectors like `model`.
std::shared_ptr<Forward> createMask(Vec model, Vec mask);

}  // namespace cosplit
