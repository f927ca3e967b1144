#include "terms/fidelity.hpp"

#include "petsc/vectors.hpp"

namespace cosplit {

Observation::Observation(Vec data) : values(Vector::share(data)), norm(cosplit::norm(data)) {}

FidelityTerm::FidelityTerm(std::shared_ptr<Observation> data, std::shared_ptr<Term> extra)
    : Term({.cocoercivity = extra ? 1 / (1 + 1 / extra->traits().cocoercivity) : 1,
            .monotonicity = 1,
            .gradient = true,
            .hasApply = true,
            .hasResolvent = true,
            .hasValue = true,
            .offset = data->norm + (extra ? extra->traits().offset : 0),
            .provenance = Provenance::proven}),
      data_(std::move(data)),
      extra_(std::move(extra)) {}

void FidelityTerm::apply(Vec x, Vec out) {
  combine(out, 1, x, -1, data_->values);
  if (!extra_) return;
  extra_->apply(x, ensureLike(data_->work, x));
  combine(out, 1, out, 1, data_->work);
}

void FidelityTerm::resolvent(double tau, Vec x, Vec out) {
  Vec blend = extra_ ? ensureLike(data_->work, x) : out;
  combine(blend, 1 / (1 + tau), x, tau / (1 + tau), data_->values);
  if (extra_) extra_->resolvent(tau / (1 + tau), blend, out);
}

double FidelityTerm::value(Vec x) {
  const double misfit = distance(x, data_->values);
  return misfit * misfit / 2 + (extra_ ? extra_->value(x) : 0);
}

}  // namespace cosplit
