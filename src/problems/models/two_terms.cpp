#include "problems/models/two_terms.hpp"

#include "cosplit/error.hpp"
#include "operators/iterative_forward.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "problems/models/gaps.hpp"
#include "problems/models/limits.hpp"
#include "problems/priors/prior_type.hpp"
#include "terms/duality_gap.hpp"
#include "terms/primal_dual.hpp"

namespace cosplit {
namespace {

// The μ by which steps are chosen at μ = 0. In trials on a noisy photograph it was within a factor
// of two of the fastest, for χ from 0.1 to 40 times the roughness. Second differences alone want it
// to fall faster with χ.
double smoothingFor(double chi, double roughness, int order) {
  const double difference = roughness > 0 ? roughness : chi;
  return 7e-3 * difference * std::min(1.0, std::sqrt(difference / chi)) *
         (order == 2 ? std::clamp(2.5 * difference / chi, 0.1, 8.0) : 1);
}

class DirectFunction final : public DirectSolver {
 public:
  explicit DirectFunction(std::function<Result(Vec, bool)> solve) : solve_(std::move(solve)) {}

  Result solve(Vec solution, bool tuned) override { return solve_(solution, tuned); }

 private:
  std::function<Result(Vec, bool)> solve_;
};

}  // namespace

std::shared_ptr<DirectSolver> directSolverOf(std::function<DirectSolver::Result(Vec, bool)> solve) {
  return std::make_shared<DirectFunction>(std::move(solve));
}

bool isTunedDenoising(const Regularised& problem) {
  return !problem.hasOperator() && problem.ridge == 0 &&
         typeOf(problem.prior).isTuned(problem.prior, problem.unknown);
}

bool hasTwoTerms(const Regularised& problem) {
  const bool sampled = problem.weights != nullptr || problem.spacing.steps != nullptr;
  return problem.loss.name == LossOptions{}.name && std::isinf(problem.lower) &&
         std::isinf(problem.upper) && (!problem.blur || problem.blur->periodic) &&
         (!sampled || (problem.unknown.isSignal() && isTunedDenoising(problem)));
}

TwoTerms::TwoTerms(std::shared_ptr<const Regularised> asked, Centred centred, bool biased,
                   double limitInGaps)
    : problem(std::move(asked)),
      data(std::move(centred.data)),
      origin(std::move(centred.origin)),
      gaps(problem->mayHaveGaps && hasGaps(data.values)) {
  const auto forward = problem->forward ? problem->forward : createMask(data.values, nullptr);
  if (gaps || problem->weights != nullptr) {
    Gaps parts(data, limitInGaps);
    validateMagnitude(parts.zeroed);
    start_ = adjointImage(forward->matrix, parts.bridged);
    // The roots of the weights scale the rows of the operator and of the data.
    if (problem->weights != nullptr) parts.weigh(problem->weights);
    check(VecMin(parts.mask, nullptr, &leastWeight_));
    check(VecSqrtAbs(parts.mask));
    check(VecPointwiseMult(parts.zeroed, parts.mask, parts.zeroed));
    fit = std::make_shared<LeastSquares>(
        forward->identity ? createMask(data.values, parts.mask) : withoutRows(forward, parts.mask),
        parts.zeroed, problem->ridge, std::move(centred.tilt));
  } else {
    validateMagnitude(data.values);
    fit = std::make_shared<LeastSquares>(forward, data.values, problem->ridge,
                                         std::move(centred.tilt));
    start_ = Vector::share(fit->backProjection);
    plain = forward->identity && problem->ridge == 0 && !biased;
  }
  // Aᵀz has the scale of x only if ‖A‖ is near 1.
  if (const double highest = forward->spectrum.highest; highest < 0.5 || highest > 2) {
    start_ = copyOf(start_);
    check(VecScale(start_, 1 / highest));
  }
  const PriorType& type = typeOf(problem->prior);
  analysis = std::make_shared<Analysis>(type.onArrays(*problem, start_, problem->unknown));
  if (biased) analysis->bias = imageUnder(analysis->matrix, origin);
  if (isTunedDenoising(*problem)) fastPath = type.createFastPath(*this);
  if (!problem->prior.primalDual) return;
  if (fit->curvature().lowest == 0) {
    throw InputError(
        "-form primal_dual needs rho > 0, which gaps or this operator do not give; add -ridge, or "
        "use -solver pdhg on the primal form");
  }
  gram_ = createIterativeForward(analysis->matrix, Spectrum{0, analysis->normSquared});
}

const Objective& TwoTerms::objective() const {
  if (objective_) return *objective_;
  const Forward* forward = problem->forward.get();
  const double ridge = problem->ridge;
  Vector values = Vector::share(data.values);
  Vector weights;
  ChannelBox box;
  Objective made{.loss = nullptr, .analysis = analysis};
  if (gaps || problem->weights != nullptr) {
    Gaps parts(data);
    if (problem->weights != nullptr) parts.weigh(problem->weights);
    values = std::move(parts.zeroed);
    weights = std::move(parts.mask);
    // Where clamping raises no term, a minimiser lies in the range of the data.
    if (gaps && forward == nullptr && ridge == 0 && typeOf(problem->prior).keepsRange &&
        problem->prior.couple != Coupling::colour) {
      if (analysis->bias != nullptr) made.boxBias = Vector::share(origin);
      check(VecMin(made.boxBias != nullptr ? origin : parts.bridged, nullptr, &box.lower));
      check(VecMax(made.boxBias != nullptr ? origin : parts.bridged, nullptr, &box.upper));
    }
  }
  made.loss =
      std::make_shared<LossTerm>(kernels::lossNamed(problem->loss.name), 0, values, weights);
  if (forward != nullptr) {
    made.forward = Matrix::share(forward->matrix);
    made.forwardNorm = std::sqrt(forward->spectrum.highest);
  }
  const bool boxed = std::isfinite(box.lower);
  if (boxed || ridge > 0)
    made.box = std::make_shared<Box>(std::vector<Box::Run>{{0, localSizeOf(start_)}},
                                     sizeOf(start_), std::vector{box}, ridge);
  if (fit->tilt.slope != nullptr) {
    made.boxBias = copyOf(fit->tilt.slope);
    check(VecScale(made.boxBias, -1 / ridge));
    made.biasRounding = 4 * PETSC_MACHINE_EPSILON * fit->tilt.size;
  }
  made.pointwise = forward == nullptr && !analysis->orthonormal && (!gaps || boxed);
  return objective_.emplace(std::move(made));
}

void TwoTerms::addTo(Problem& posed, Penalty penalty, double roughness,
                     double outlierLength) const {
  posed.start = Vector::share(start_);
  posed.origin = Vector::share(origin);
  const GroupHuber outer(analysis, {penalty.chi, penalty.mu, problem->prior.epsilon});
  const auto prior = std::make_shared<PriorTerm>(
      outer, analysis->orthonormal
                 ? 0
                 : smoothingFor(penalty.chi, roughness, vanishingMomentsOf(*problem)));
  if (gram_ && prior->traits().kink)
    throw InputError("-form primal_dual needs mu > 0; at mu 0 use -solver pdhg on the primal form");
  // Checkpoints know a splitting by its name.
  Splitting& splitting = posed.splittings.emplace_back(
      gram_ ? primalDualSplitting(fit, prior, gram_)
            : Splitting{analysis->orthonormal ? "data and prior" : "plain",
                        std::make_shared<LeastSquaresTerm>(fit), prior});
  // Where the fit alone gives a rate, that proves as much as a gap that takes products with A.
  const bool identity = !problem->forward;
  if (fit->forward->spectrum.lowest == 0 || (identity && !analysis->orthonormal)) {
    splitting.certificate = createDualityGap(
        [self = shared_from_this()]() -> const Objective& { return self->objective(); }, outer,
        {problem->ridge + (identity ? leastWeight_ : 0), false, outlierLength});
  }
  if (fastPath) fastPath->offer(posed, outer);
}

}  // namespace cosplit
