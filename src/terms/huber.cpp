#include "terms/huber.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Calls visit(coefficient, weight). The unweighted case is its own loop, so that it vectorises.
template <class Visit>
void forEachCoefficient(const Analysis& analysis, Visit visit) {
  const Writing coefficients(analysis.coefficients);
  if (analysis.weights == nullptr) {
    for (double& coefficient : coefficients) visit(coefficient, 1.0);
    return;
  }
  const Reading weights(analysis.weights);
  for (std::size_t j = 0; j < weights.size(); ++j) visit(coefficients[j], weights[j]);
}

}  // namespace

double forceOfBias(Vec bias, Penalty penalty) {
  return bias != nullptr ? penalty.chi * std::sqrt(static_cast<double>(sizeOf(bias))) : 0;
}

HuberTerm::HuberTerm(std::shared_ptr<Analysis> analysis, Penalty penalty)
    : Term({.cocoercivity = penalty.mu / (penalty.chi * analysis->normSquared *
                                          analysis->largestWeight * analysis->largestWeight),
            .gradient = true,
            .hasApply = true,
            .hasResolvent = analysis->tight,
            .hasValue = true,
            .offset = forceOfBias(analysis->bias, penalty),
            .roundoff = analysis->roundoff,
            .provenance = Provenance::proven}),
      analysis_(std::move(analysis)),
      penalty_(penalty) {}

Vec HuberTerm::analyse(Vec x) {
  if (analysis_->coefficients == nullptr) analysis_->coefficients = createImage(analysis_->matrix);
  cosplit::analyse(analysis_->matrix, analysis_->bias, x, analysis_->coefficients);
  return analysis_->coefficients;
}

void HuberTerm::pull(double scale, double softening, Vec x, Vec out) {
  Vec coefficients = analyse(x);
  forEachCoefficient(*analysis_, [=, mu = penalty_.mu](double& c, double w) {
    const double limit = scale * w;
    c = std::min(std::max(limit * w / (mu + softening * w * w) * c, -limit), limit);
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
  forEachCoefficient(*analysis_, [&](double c, double w) { sum += huber(w * c, penalty_.mu); });
  return penalty_.chi * sumOver(commOf(x), sum);
}

}  // namespace cosplit
