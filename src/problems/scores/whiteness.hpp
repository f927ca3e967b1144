#pragma once

#include "problems/models/regularised.hpp"

namespace cosplit {

/// Scores a restoration without the truth (Almeida and Figueiredo, IEEE Transactions on Image
/// Processing 22, 2013): with the power P of each frequency of the residual, N·ΣP²/(ΣP)². That is
/// about 2 for white noise, and more for anything else.
class Whiteness {
 public:
  explicit Whiteness(const Regularised& problem);

  /// Whether enough of the residual follows from the solution alone.
  [[nodiscard]] bool exists() const;
  /// Collective.
  [[nodiscard]] double of(Vec solution) const;

 private:
  /// In units of its noise; NaN where it is missing or sees past the solution's edge.
  [[nodiscard]] Vector residualOf(Vec solution) const;

  Array data_;
  Vector weights_;
  std::shared_ptr<Forward> forward_;
  /// Of a blur that is not periodic.
  std::optional<Kernel> kernel_;
  /// Where the solution alone gives the residual.
  Window known_;
  LossOptions loss_;
};

}  // namespace cosplit
