#include "solver/certificates.hpp"

#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// From a bound on ‖Ay + By‖.
Bounds boundsByGradient(double gradient, const Constants& constants) {
  const double error = gradient / constants.rho;
  return {error, constants.setting == Setting::gradient ? gradient * error / 2 : unbounded};
}

class ResidualCertificate final : public Certificate {
 public:
  explicit ResidualCertificate(const Guarantee& guarantee)
      : Certificate({.boundsError = true,
                     .boundsObjective =
                         !guarantee.contractive && guarantee.constants.setting == Setting::gradient,
                     .needsEstimate = false,
                     .provenance = guarantee.provenance}),
        guarantee_(guarantee) {}

  Bounds prove(const Measurement& now, Estimate /*estimate*/) override {
    const double error = guarantee_.errorBound(now);
    if (guarantee_.contractive) return {error};
    return {error,
            boundsByGradient(error * guarantee_.constants.rho, guarantee_.constants).objective};
  }

 private:
  Guarantee guarantee_;
};

class GradientCertificate final : public Certificate {
 public:
  GradientCertificate(const Splitting& splitting, const Guarantee& guarantee)
      : Certificate({.boundsError = true, .provenance = guarantee.provenance}),
        a_(splitting.a),
        b_(splitting.b),
        guarantee_(guarantee) {}

  Bounds prove(const Measurement& /*now*/, Estimate estimate) override {
    const Vector gradient = duplicate(estimate.primal);
    const Vector ofB = duplicate(estimate.primal);
    a_->apply(estimate.primal, gradient);
    b_->apply(estimate.primal, ofB);
    combine(gradient, 1, gradient, 1, ofB);
    return boundsByGradient(norm(gradient) + guarantee_.roundingOfGradient(norm(estimate.primal)),
                            guarantee_.constants);
  }

 private:
  std::shared_ptr<Term> a_;
  std::shared_ptr<Term> b_;
  Guarantee guarantee_;
};

class TwoStepCertificate final : public Certificate {
 public:
  TwoStepCertificate(const Guarantee& guarantee, Method& method, Vec state)
      : Certificate({.boundsError = true, .provenance = guarantee.provenance}),
        guarantee_(guarantee),
        method_(method),
        state_(state) {}

  Bounds prove(const Measurement& now, Estimate estimate) override {
    const Vector y = duplicate(estimate.primal);
    const Vector once = duplicate(state_);
    const Vector twice = duplicate(state_);
    for (const auto& [from, to] : {std::pair<Vec, Vec>(state_, once), {once, twice}}) {
      method_.estimate(from, y);
      method_.step(from, y, to);
      if (method_.inexactness() > 0) return {};
    }
    Measurement halved = now;
    halved.residual = distance(twice, state_) / (1 + guarantee_.rate.factor);
    return {guarantee_.errorBound(halved)};
  }

 private:
  Guarantee guarantee_;
  Method& method_;
  Vec state_;
};

}  // namespace

Certificates certificatesOf(const Splitting& splitting, const Guarantee& guarantee) {
  Certificates certificates;
  if (guarantee.gap > 0) certificates.push_back(std::make_shared<ResidualCertificate>(guarantee));
  if (guarantee.onSum && splitting.summation && splitting.summation->certificate)
    certificates.push_back(splitting.summation->certificate);
  if (splitting.certificate) certificates.push_back(splitting.certificate);
  const Constants& constants = guarantee.constants;
  const bool applicable = splitting.a->traits().hasApply && splitting.b->traits().hasApply &&
                          constants.alpha > 0 && !splitting.embedding;
  const bool monotone =
      guarantee.gap > 0 || (guarantee.onSum && constants.rho > 0 && constants.beta > 0);
  if (guarantee.contractive && applicable && monotone)
    certificates.push_back(std::make_shared<GradientCertificate>(splitting, guarantee));
  return certificates;
}

std::shared_ptr<Certificate> createTwoStepCertificate(const Guarantee& guarantee, Method& method,
                                                      Vec state) {
  return std::make_shared<TwoStepCertificate>(guarantee, method, state);
}

Kink regularityOf(const Splitting& splitting) {
  if (splitting.embedding) return {0, splitting.embedding->smoothness()};
  const Constants constants = splitting.constants();
  if (constants.setting != Setting::gradient) return {0, unbounded};
  if (constants.beta > 0) return {0, lipschitzOfSum(constants)};
  const std::optional<Kink>& kink = splitting.b->traits().kink;
  if (!kink) return {0, unbounded};
  return {kink->slope, 1 / constants.alpha + kink->curvature};
}

}  // namespace cosplit
