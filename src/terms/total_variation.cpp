#include "terms/total_variation.hpp"

#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Calls visit(components of a pixel, their length, its μ).
template <class Visit>
void forEachPixel(Vec field, const Gradient& gradient, double mu, Visit visit) {
  const std::size_t components = gradient.components();
  const Writing values(field);
  std::optional<Reading> steps;
  if (gradient.spacing().steps != nullptr) steps.emplace(gradient.spacing().steps);
  for (std::size_t i = 0; i < values.size(); i += components) {
    double squares = 0;
    for (const double component : values.subspan(i, components)) squares += component * component;
    visit(values.subspan(i, components), std::sqrt(squares), steps ? mu * (*steps)[i] : mu);
  }
}

Traits traitsOf(const Gradient& gradient, Penalty penalty, double epsilon, double roughness) {
  const double normSquared = gradient.normSquared();
  const auto cocoercivityAt = [&](double mu) {
    return 1 / ((penalty.chi / mu + epsilon) * normSquared);
  };
  Traits traits{.cocoercivity = cocoercivityAt(penalty.mu * gradient.spacing().shortest),
                .gradient = true,
                .hasApply = penalty.mu > 0,
                .hasValue = true,
                .offset = forceOfBias(gradient.bias(), penalty),
                .roundoff = 4,
                .applyCost = 4,
                .provenance = Provenance::proven};
  if (penalty.mu > 0) return traits;
  // By trials on one noisy photograph, within a factor of two of the fastest for χ from 0.1 to 40
  // differences.
  const double difference = roughness > 0 ? roughness : penalty.chi;
  const double smoothing = 7e-3 * difference * std::min(1.0, std::sqrt(difference / penalty.chi));
  traits.kink = {
      penalty.chi * std::sqrt(normSquared * static_cast<double>(gradient.shape().size())),
      epsilon * normSquared, cocoercivityAt(smoothing)};
  return traits;
}

}  // namespace

TotalVariationTerm::TotalVariationTerm(std::shared_ptr<Gradient> gradient, Penalty penalty,
                                       double epsilon, double roughness)
    : Term(traitsOf(*gradient, effective(penalty, gradient->normSquared()), epsilon, roughness)),
      gradient_(std::move(gradient)),
      penalty_(effective(penalty, gradient_->normSquared())),
      epsilon_(epsilon) {}

// h is radial, so d points along the field, and its length solves a piecewise linear equation.
void TotalVariationTerm::solveOuter(double a, double c, Vec field, Result result) const {
  const double outerSlope = a * epsilon_ + c;
  Vec bias = gradient_->bias();
  if (bias != nullptr) check(VecAXPY(field, c, bias));
  forEachPixel(
      field, *gradient_, penalty_.mu, [&](std::span<double> pixel, double length, double mu) {
        const double forceAtKnee = penalty_.chi + epsilon_ * mu;
        const double knee = a * forceAtKnee + c * mu;
        double factor = 0;
        if (length > knee) {
          const double size = (length - a * penalty_.chi) / outerSlope;
          factor = (result == Result::point ? size : penalty_.chi + epsilon_ * size) / length;
        } else if (knee > 0) {
          factor = (result == Result::point ? mu : forceAtKnee) / knee;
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
  forEachPixel(gradient_->field(), *gradient_, penalty_.mu,
               [&](auto /*pixel*/, double length, double mu) {
                 sum += penalty_.chi * huber(length, mu) + epsilon_ / 2 * length * length;
               });
  return sumOver(commOf(x), sum);
}

double TotalVariationTerm::gap(Vec x, Vec dual) {
  analyse(inner(), gradient_->bias(), x, gradient_->field());
  const Reading u(dual);
  std::size_t place = 0;
  double sum = 0;
  forEachPixel(gradient_->field(), *gradient_, 0, [&](auto pixel, double length, double /*mu*/) {
    double share = (penalty_.chi + epsilon_ / 2 * length) * length;
    double squares = 0;
    for (const double component : pixel) {
      share -= u[place] * component;
      squares += u[place] * u[place];
      ++place;
    }
    if (epsilon_ > 0)
      share += std::pow(std::max(0.0, std::sqrt(squares) - penalty_.chi), 2) / (2 * epsilon_);
    sum += std::max(share, 0.0);
  });
  return sumOver(commOf(x), sum);
}

}  // namespace cosplit
