#include "cosplit/problem.hpp"

#include <algorithm>

namespace cosplit {

Constants Splitting::constants() const {
  const bool gradients = a->traits().gradient && b->traits().gradient;
  return {.alpha = a->traits().cocoercivity,
          .beta = b->traits().cocoercivity,
          .rho = a->traits().monotonicity,
          .setting = gradients ? Setting::gradient : Setting::cocoercive};
}

Provenance Splitting::provenance() const {
  return std::max(a->traits().provenance, b->traits().provenance);
}

double Splitting::objective(Vec y) const {
  if (embedding) return embedding->objective(y);
  if (!a->traits().hasValue || !b->traits().hasValue) return notMeasured;
  const double first = a->value(y);
  return first + b->value(y);
}

}  // namespace cosplit
