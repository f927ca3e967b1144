#pragma once

#include <memory>

#include "operators/analysis.hpp"
#include "terms/box.hpp"
#include "terms/loss_term.hpp"

namespace cosplit {

/// F(x) = loss(A·x) + prior(L·x) + box(x), but for the (χ, μ) of the prior. It holds for any layout
/// of x, and no term is negative.
struct Objective {
  std::shared_ptr<LossTerm> loss;
  /// A, or null for the identity; and a bound on its norm.
  Matrix forward{};
  double forwardNorm = 1;
  std::shared_ptr<Analysis> analysis{};
  /// Null if nothing concerns single values. It takes x plus any `boxBias`.
  std::shared_ptr<Box> box{};
  Vector boxBias{};
  /// A bound on what the rounding of that bias adds to the gradient of the ridge.
  double biasRounding = 0;
  /// The norm of what is added to x in the solution, if the gap is to cover the rounding of that.
  double shiftNorm = 0;
  /// Whether the dual variables of the loss and the box balance any other well, value by value.
  bool pointwise = false;
};

}  // namespace cosplit
