#include "terms/masked_pairs.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

Traits traitsOf(const std::shared_ptr<LeastSquares>& data, const Analysis& pairs, Penalty penalty) {
  Traits traits = LeastSquaresTerm(data).traits();
  traits.cocoercivity =
      1 / (1 / traits.cocoercivity + penalty.chi / (2 * penalty.mu * pairs.shortest));
  traits.typicalMonotonicity = 0.1 * data->curvature().highest;
  traits.offset += forceOfBias(pairs.bias, penalty);
  return traits;
}

}  // namespace

MaskedPairsTerm::MaskedPairsTerm(const std::shared_ptr<LeastSquares>& data,
                                 std::shared_ptr<Analysis> pairs, Penalty penalty)
    : Term(traitsOf(data, *pairs, penalty)),
      data_(data),
      penaltyTerm_(pairs, penalty),
      pairs_(std::move(pairs)),
      penalty_(penalty) {}

void MaskedPairsTerm::apply(Vec x, Vec out) {
  data_.apply(x, out);
  penaltyTerm_.apply(x, ensureLike(work_, x));
  combine(out, 1, out, 1, work_);
}

double MaskedPairsTerm::value(Vec x) {
  const double misfit = data_.value(x);
  return misfit + penaltyTerm_.value(x);
}

void MaskedPairsTerm::prepareFor(double tau, Vec model) {
  if (tau == std::exchange(tau_, tau)) return;
  const Vector probe = duplicate(model);
  check(VecSet(probe, 1));
  InnerSolve exact;
  data_.function().forward->solve(1 + tau * data_.function().ridge, tau, probe,
                                  ensureLike(mobility_, model), exact);
  // With alternating signs, the difference of a pair is the mean of its two mobilities.
  check(VecCopy(mobility_, probe));
  std::int64_t index = ownedRange(probe).begin;
  for (double& entry : Writing(probe)) entry *= index++ % 2 == 0 ? 1 : -1;
  pairMobility_ = createImage(pairs_->matrix);
  check(MatMult(pairs_->matrix, probe, pairMobility_));
}

void MaskedPairsTerm::resolvent(double tau, Vec x, Vec out) {
  prepareFor(tau, x);
  data_.resolvent(tau, x, out);
  analyse(pairs_->matrix, pairs_->bias, out, ensureLike(forces_, pairMobility_));
  {
    const double limit = tau * penalty_.chi;
    const Reading mobility(pairMobility_);
    const Writing forces(forces_);
    std::optional<Reading> lengths;
    if (pairs_->lengths != nullptr) lengths.emplace(pairs_->lengths);
    for (std::size_t j = 0; j < forces.size(); ++j) {
      const double mu = lengths ? penalty_.mu * (*lengths)[j] : penalty_.mu;
      forces[j] =
          std::clamp(limit * forces[j] / (mu + limit * std::abs(mobility[j]) / 2), -limit, limit);
    }
  }
  check(MatMultTranspose(pairs_->matrix, forces_, ensureLike(work_, x)));
  check(VecPointwiseMult(work_, mobility_, work_));
  combine(out, 1, out, -1, work_);
}

}  // namespace cosplit
