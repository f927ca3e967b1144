#include "terms/prior_term.hpp"

#include <cmath>

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

Traits PriorTerm::traitsOf(const GroupHuber& outer, double smoothing) {
  const Analysis& analysis = outer.analysis();
  const Huber& huber = outer.huber();
  Traits traits = outer.traits();
  traits.cocoercivity /= analysis.normSquared;
  traits.hasResolvent = analysis.hasResolvent();
  traits.roundoff = analysis.roundoff;
  traits.applyCost = analysis.cost;
  if (analysis.bias != nullptr) traits.offset = outer.slope();
  if (huber.mu == 0) {
    traits.kink = {outer.slope(), huber.epsilon * analysis.normSquared,
                   1 / ((huber.chi / smoothing + huber.epsilon) * analysis.normSquared)};
  }
  return traits;
}

Vec PriorTerm::analyse(Vec x) {
  Analysis& analysis = outer_.analysis();
  if (analysis.room == nullptr) analysis.room = createImage(analysis.matrix);
  check(MatMult(analysis.matrix, x, analysis.room));
  if (analysis.bias != nullptr) check(VecAXPY(analysis.room, 1, analysis.bias));
  return analysis.room;
}

void PriorTerm::pull(const Huber::Equation& equation, Vec x, Vec out) {
  Vec coefficients = analyse(x);
  outer_.solve(equation, coefficients, coefficients);
  check(MatMultTranspose(inner(), coefficients, out));
}

void PriorTerm::resolvent(double tau, Vec x, Vec out) {
  if (resolvent_) return resolvent_(tau * outer_.huber().chi, outer_.huber().mu, x, out);
  pull({.a = tau, .ofGradient = tau}, x, out);
  combine(out, 1, x, -1, out);
}

void PriorTerm::solveOuter(const Huber::Equation& equation, Vec field) const {
  Vec bias = outer_.analysis().bias;
  if (bias != nullptr) check(VecAXPY(field, equation.c, bias));
  outer_.solve(equation, field, field);
  if (bias != nullptr) check(VecAXPY(field, -equation.ofPoint, bias));
}

}  // namespace cosplit
