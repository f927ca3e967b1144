#include "terms/total_variation.hpp"

#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Calls visit(components of a pixel, their length).
template <class Visit>
void forEachPixel(Vec field, std::size_t components, Visit visit) {
  const Writing values(field);
  for (std::size_t i = 0; i < values.size(); i += components) {
    const double across = components > 1 ? values[i + 1] : 0;
    visit(values.subspan(i, components), std::sqrt(values[i] * values[i] + across * across));
  }
}

}  // namespace

TotalVariationTerm::TotalVariationTerm(std::shared_ptr<Gradient> gradient, Penalty penalty,
                                       double epsilon)
    : Term({.cocoercivity = 1 / ((penalty.chi / penalty.mu + epsilon) * gradient->normSquared()),
            .gradient = true,
            .hasApply = true,
            .hasValue = true,
            .offset = forceOfBias(gradient->bias(), penalty),
            .roundoff = 4,
            .applyCost = 4,
            .provenance = Provenance::proven}),
      gradient_(std::move(gradient)),
      penalty_(penalty),
      epsilon_(epsilon) {}

// h is radial, so d points along the field, and its length solves a piecewise linear equation.
void TotalVariationTerm::solveOuter(double a, double c, Vec field, Result result) const {
  const double lipschitz = outerLipschitz();
  const double innerSlope = a * lipschitz + c;
  const double outerSlope = a * epsilon_ + c;
  Vec bias = gradient_->bias();
  if (bias != nullptr) check(VecAXPY(field, c, bias));
  forEachPixel(field, components(), [&](std::span<double> pixel, double length) {
    double factor = (result == Result::point ? 1 : lipschitz) / innerSlope;
    if (length > penalty_.mu * innerSlope) {
      const double size = (length - a * penalty_.chi) / outerSlope;
      factor = (result == Result::point ? size : penalty_.chi + epsilon_ * size) / length;
    }
    for (double& component : pixel) component *= factor;
  });
  if (bias != nullptr && result == Result::point) check(VecAXPY(field, -1, bias));
}

void TotalVariationTerm::apply(Vec x, Vec out) {
  check(MatMult(inner(), x, gradient_->field()));
  outerGradient(gradient_->field());
  check(MatMultTranspose(inner(), gradient_->field(), out));
}

double TotalVariationTerm::value(Vec x) {
  analyse(inner(), gradient_->bias(), x, gradient_->field());
  double sum = 0;
  forEachPixel(gradient_->field(), components(), [&](std::span<double> /*pixel*/, double length) {
    sum += penalty_.chi * huber(length, penalty_.mu) + epsilon_ / 2 * length * length;
  });
  return sumOver(commOf(x), sum);
}

}  // namespace cosplit
