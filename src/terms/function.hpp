#pragma once

#include "cosplit/term.hpp"

namespace cosplit {

/// A convex function h with its part in a duality gap. Calls are collective.
class Function : public Term {
 public:
  using Term::Term;

  /// Clears what of a dual variable no scaling would bring into the domain of the conjugate h*.
  virtual void confine(Vec dual) const = 0;
  /// The least number by which it must then be divided to lie in that domain.
  [[nodiscard]] virtual double dualGauge(Vec /*dual*/) const { return 0; }
  /// h(t) + h*(y) − ⟨y, t⟩ for y = share·dual, summed entry by entry.
  [[nodiscard]] virtual double fenchelGap(Vec t, Vec dual, double share) const = 0;
  /// Where h is linear more than `length` away from its minimum, moves t in to that distance. That
  /// leaves its gradient as it is.
  virtual void trim(Vec /*t*/, double /*length*/) const {}
};

}  // namespace cosplit
