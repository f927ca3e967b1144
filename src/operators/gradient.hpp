#pragma once

#include "cosplit/shape.hpp"

namespace cosplit {

/// D: half the forward differences along each axis, zero past the edge, on a DMDA.
/// The components of one value lie side by side: down, then across if it is an image.
class Gradient {
 public:
  /// `layout` has whole rows of `shape` on each rank. With an `anchor`, a prior on this operator is
  /// that of x + anchor.
  Gradient(Vec layout, const Shape& shape, Vec anchor = nullptr);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t components() const { return shape_.isSignal() ? 1 : 2; }
  [[nodiscard]] double normSquared() const;

  /// Both are made on first use, which is collective: the fused kernels need neither.
  Mat matrix();
  /// Room for Dx, shared by all who use this operator.
  Vec field();
  /// D·anchor, or null.
  [[nodiscard]] Vec bias() const { return bias_; }

 private:
  Vector layout_;
  Shape shape_;
  Matrix matrix_;
  Vector field_;
  Vector bias_;
};

}  // namespace cosplit
