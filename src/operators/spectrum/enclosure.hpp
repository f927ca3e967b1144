#pragma once

#include "operators/forward.hpp"
#include "operators/spectrum/pencil.hpp"

namespace cosplit {

/// Proven bounds on the eigenvalues of a symmetric sparse matrix: from its discs, and sharpened by
/// factorisations where those are affordable. Calls are collective.
class Enclosure {
 public:
  explicit Enclosure(Mat symmetric);

  /// Whether the bounds are close to the eigenvalues. If not, they are only true.
  [[nodiscard]] bool sharp() const { return pencil_.has_value(); }

  double highest();
  /// 0 unless it can prove one of at least `least`.
  double lowest(double least);
  /// How far below 0 the lowest can lie.
  double deficit();

  /// The allowance for rounding in each of these bounds.
  [[nodiscard]] double slack() const;

 private:
  Matrix matrix_;
  Spectrum discs_;
  double size_;
  std::optional<Pencil> pencil_;
};

}  // namespace cosplit
