#include "problems/models/total_variation.hpp"

#include "cosplit/error.hpp"
#include "operators/iterative_forward.hpp"
#include "petsc/vectors.hpp"
#include "problems/engines/image_engine.hpp"
#include "problems/scores/degrees_of_freedom.hpp"
#include "terms/primal_dual.hpp"

namespace cosplit {
namespace {

class PairSpace final : public Embedding {
 public:
  explicit PairSpace(std::shared_ptr<PrimalDual> shared) : shared_(std::move(shared)) {}

  Vector create() override { return shared_->createPair(); }

  void embed(Vec point, Vec pair) override {
    PrimalDual& s = *shared_;
    s.take(pair);
    check(MatMult(s.prior->inner(), point, s.v));
    s.prior->outerGradient(s.v);
    check(VecScale(s.v, 1 / s.sigma));
    s.put(point, s.v, pair);
  }

  void extract(Vec pair, Vec point) override {
    takeComponents(pair, {1 + shared_->prior->components(), 0}, point);
  }

  double objective(Vec point) override {
    const double fit = LeastSquaresTerm(shared_->data).value(point);
    return fit + shared_->prior->value(point);
  }

  [[nodiscard]] double smoothness() const override {
    return shared_->data->curvature().highest + 1 / shared_->prior->traits().cocoercivity;
  }

 private:
  std::shared_ptr<PrimalDual> shared_;
};

}  // namespace

TotalVariation::TotalVariation(DataFit fit, const Shape& shape, VariationOptions options,
                               const Spacing& spacing)
    : Restoration(std::move(fit)),
      gradient_(std::make_shared<Gradient>(fit_.start, shape, fit_.anchor, spacing)),
      options_(options) {
  if (!options.primalDual) return;
  if (fit_.function->curvature().lowest == 0) {
    throw InputError(
        "-form primal_dual needs rho > 0, which gaps or this operator do not give; add -ridge, or "
        "use "
        "-solver pdhg on the primal form");
  }
  laplacian_ = createIterativeForward(gradient_->matrix(), Spectrum{0, gradient_->normSquared()});
}

Problem TotalVariation::at(Penalty penalty) const {
  validate(penalty);
  const auto prior = std::make_shared<TotalVariationTerm>(gradient_, penalty, options_.epsilon,
                                                          fit_.roughness->at(penalty));
  Problem problem{.splittings = {},
                  .start = Vector::share(fit_.start),
                  .objectiveScale = fit_.roughness->objectiveScale(penalty)};
  // On plain data the residual proves as much, but for its rounding at a tiny μ, and a volume has
  // no memory to spare for the gap.
  const bool byResidual = fit_.plain && gradient_->shape().isVolume() &&
                          (penalty.mu == 0 || penalty.chi < 1e4 * penalty.mu);
  if (fit_.entrywise && !byResidual)
    problem.certificates = {std::make_shared<DualityGap>(fit_.entrywise, prior)};
  if (options_.primalDual) {
    if (prior->traits().kink)
      throw InputError(
          "-form primal_dual needs mu > 0; at mu 0 use -solver pdhg on the primal form");
    const auto shared = std::make_shared<PrimalDual>(fit_.function, prior, laplacian_);
    problem.splittings.push_back({.name = "primal-dual",
                                  .a = createPrimalDualA(shared),
                                  .b = createPrimalDualB(shared),
                                  .embedding = std::make_shared<PairSpace>(shared)});
    return problem;
  }
  problem.splittings.push_back({"plain", std::make_shared<LeastSquaresTerm>(fit_.function), prior});
  if (fit_.plain && !gradient_->shape().isSignal()) {
    problem.fusedEngine = [data = fit_.function, gradient = gradient_, penalty = prior->penalty(),
                           epsilon = options_.epsilon](const Choice& choice) {
      return createImageEngine(*data, *gradient, choice, penalty, epsilon);
    };
  }
  return problem;
}

double TotalVariation::degreesOfFreedom(Penalty penalty, Vec solution) const {
  // An iteration leaves no region exactly flat, and what is nearly so has to count as flat.
  if (penalty.mu == 0)
    penalty.mu = std::max(1e-3 * fit_.roughness->at(penalty), 1e-6 * penalty.chi);
  if (penalty.mu == 0) penalty.mu = 1;
  return variationDegreesOfFreedom(solution, *gradient_, penalty, options_.epsilon);
}

}  // namespace cosplit
