#pragma once

#include "arrays/spacing.hpp"
#include "cosplit/shape.hpp"

namespace cosplit {

/// D: half the forward differences along each axis, zero past the edge, times that axis's factor.
/// The components of one value lie side by side: down, then across, then deep.
class Gradient {
 public:
  /// `layout` has whole rows of `shape` on each rank. With an `anchor`, a prior on this operator is
  /// that of x + anchor. The steps of a signal are for the prior too, and leave D as it is.
  Gradient(Vec layout, const Shape& shape, Vec anchor = nullptr, const Spacing& spacing = {});

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t components() const {
    return shape_.isVolume() ? 3 : shape_.isSignal() ? 1 : 2;
  }
  [[nodiscard]] double normSquared() const;
  [[nodiscard]] const Spacing& spacing() const { return spacing_; }

  /// Both are made on first use, which is collective: the fused kernels need neither.
  Mat matrix();
  /// Room for Dx, shared by all who use this operator.
  Vec field();
  /// D·anchor, or null.
  [[nodiscard]] Vec bias() const { return bias_; }

 private:
  Vector layout_;
  Shape shape_;
  Spacing spacing_;
  Matrix matrix_;
  Vector field_;
  Vector bias_;
};

}  // namespace cosplit
