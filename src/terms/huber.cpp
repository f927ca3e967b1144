#include "terms/huber.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Calls visit(coefficient, weight, length). The plain case is its own loop, so that it vectorises.
template <class Visit>
void forEachCoefficient(const Analysis& analysis, Visit visit) {
  const Writing coefficients(analysis.coefficients);
  if (analysis.weights != nullptr) {
    const Reading weights(analysis.weights);
    for (std::size_t j = 0; j < weights.size(); ++j) visit(coefficients[j], weights[j], 1.0);
  } else if (analysis.lengths != nullptr) {
    const Reading lengths(analysis.lengths);
    for (std::size_t j = 0; j < lengths.size(); ++j) visit(coefficients[j], 1.0, lengths[j]);
  } else {
    for (double& coefficient : coefficients) visit(coefficient, 1.0, 1.0);
  }
}

Traits traitsOf(const Analysis& analysis, Penalty penalty) {
  const double weight = analysis.largestWeight;
  Traits traits{.cocoercivity = penalty.mu * analysis.shortest /
                                (penalty.chi * analysis.normSquared * weight * weight),
                .gradient = true,
                .hasApply = penalty.mu > 0,
                .hasResolvent = analysis.tight,
                .hasValue = true,
                .offset = forceOfBias(analysis.bias, penalty),
                .roundoff = analysis.roundoff,
                .provenance = Provenance::proven};
  if (penalty.mu == 0) {
    PetscInt rows = 0;
    check(MatGetSize(analysis.matrix, &rows, nullptr));
    traits.kink = {penalty.chi * weight *
                   std::sqrt(analysis.normSquared * static_cast<double>(rows))};
  }
  return traits;
}

}  // namespace

double forceOfBias(Vec bias, Penalty penalty) {
  return bias != nullptr ? penalty.chi * std::sqrt(static_cast<double>(sizeOf(bias))) : 0;
}

HuberTerm::HuberTerm(std::shared_ptr<Analysis> analysis, Penalty penalty)
    : Term(
          traitsOf(*analysis, effective(penalty, analysis->normSquared * analysis->largestWeight))),
      analysis_(std::move(analysis)),
      penalty_(effective(penalty, analysis_->normSquared * analysis_->largestWeight)) {}

Vec HuberTerm::analyse(Vec x) {
  if (analysis_->coefficients == nullptr) analysis_->coefficients = createImage(analysis_->matrix);
  cosplit::analyse(analysis_->matrix, analysis_->bias, x, analysis_->coefficients);
  return analysis_->coefficients;
}

void HuberTerm::pull(double scale, double softening, Vec x, Vec out) {
  Vec coefficients = analyse(x);
  forEachCoefficient(*analysis_, [=, mu = penalty_.mu](double& c, double w, double h) {
    const double limit = scale * w;
    const double knee = std::max(mu * h + softening * w * w, std::numeric_limits<double>::min());
    c = std::min(std::max(limit * w / knee * c, -limit), limit);
  });
  check(MatMultTranspose(analysis_->matrix, coefficients, out));
}

void HuberTerm::apply(Vec x, Vec out) {
  pull(penalty_.chi, 0, x, out);
}

void HuberTerm::resolvent(double tau, Vec x, Vec out) {
  const double scale = tau * penalty_.chi;
  pull(scale, analysis_->normSquared * scale, x, out);
  combine(out, 1, x, -1, out);
}

double HuberTerm::value(Vec x) {
  analyse(x);
  double sum = 0;
  forEachCoefficient(*analysis_,
                     [&](double c, double w, double h) { sum += huber(w * c, penalty_.mu * h); });
  return penalty_.chi * sumOver(commOf(x), sum);
}

}  // namespace cosplit
