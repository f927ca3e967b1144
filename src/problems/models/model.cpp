#include "problems/models/model.hpp"

#include "cosplit/error.hpp"
#include "petsc/shell.hpp"
#include "problems/models/admissible.hpp"
#include "problems/models/gaps.hpp"
#include "problems/models/limits.hpp"
#include "problems/models/sum.hpp"
#include "problems/models/tilt.hpp"
#include "problems/models/two_terms.hpp"
#include "problems/priors/prior_type.hpp"
#include "problems/scores/degrees_of_freedom.hpp"

namespace cosplit {
namespace {

class RegularisedModel final : public Model {
 public:
  RegularisedModel(std::shared_ptr<const Regularised> asked, std::optional<double> tolerance)
      : problem_(std::move(asked)), tolerance_(tolerance) {
    if (problem_->forward) validateMagnitude(problem_->forward->spectrum);
    takeOffPlane();
    hasTwoTerms(*problem_) ? poseTwoTerms() : poseSum();
  }

  [[nodiscard]] Problem at(Penalty penalty) const override {
    validate(penalty);
    penalty = ofAnalysis(penalty);
    Problem posed{.splittings = {},
                  .start = Vector::share(start_),
                  .origin = Vector::share(origin_),
                  .lower = problem_->lower,
                  .upper = problem_->upper};
    scales_->setTolerances(posed, penalty.chi, tolerance_.has_value());
    const DirectUse direct = problem_->direct;
    if (twoTerms_) {
      const bool hasStep = penalty.mu == 0 && !twoTerms_->analysis->orthonormal &&
                           !(direct == DirectUse::only && isExact());
      twoTerms_->addTo(posed, penalty, hasStep ? scales_->coarseRoughness(penalty.chi) : 0,
                       scales_->outlierLength());
    }
    const bool withSum = needsSum(penalty.chi);
    if (twoTerms_ && !withSum && roundsTooMuch(penalty, posed.spread)) {
      posed.splittings.clear();
      posed.fusedEngine = nullptr;
      lessData().addTo(posed, penalty, 0, unbounded);
    }
    if (withSum) sum().addTo(posed, penalty, *scales_);
    // With a matrix, the conjugate gradients in admm pay only at a kink, and where the loss is so
    // much stiffer than the prior that its rounding would keep the gap of other methods open.
    if (withSum && twoTerms_ && problem_->forward && !problem_->blur) {
      const double pull = problem_->forward->spectrum.highest * scales_->deviation(penalty.chi);
      if (penalty.chi == 0 || penalty.mu > 0 || pull < 1e7 * penalty.chi)
        posed.onRequest.emplace_back("admm");
    }
    // An outlier that the prior is too weak to remove would take for ever to grow back.
    if (startWithOutliers_ != nullptr) {
      Embedding& grid = *posed.splittings.back().embedding;
      if (grid.objective(startWithOutliers_) < grid.objective(start_))
        posed.start = Vector::share(startWithOutliers_);
    }
    if (direct == DirectUse::never || (direct == DirectUse::atKinks && penalty.mu > 0))
      posed.onRequest.emplace_back("direct");
    if (plane_ != nullptr) posed.origin = imageUnder(nullptr, plane_, posed.origin);
    return posed;
  }

  [[nodiscard]] bool hasDegreesOfFreedom() const override {
    return twoTerms_ && (twoTerms_->plain || isExact());
  }

  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override {
    penalty = ofAnalysis(penalty);
    if (isExact()) return twoTerms_->fastPath->degreesOfFreedom(penalty, solution);
    const Analysis& analysis = *twoTerms_->analysis;
    if (analysis.orthonormal) return orthonormalDegreesOfFreedom(solution, analysis, penalty);
    // An iteration leaves no group exactly 0, and what is nearly so has to count as 0.
    if (penalty.mu == 0)
      penalty.mu = std::max(1e-3 * scales_->coarseRoughness(penalty.chi), 1e-6 * penalty.chi);
    if (penalty.mu == 0) penalty.mu = 1;
    return probedDegreesOfFreedom(solution, analysis, penalty, problem_->prior.epsilon);
  }

  [[nodiscard]] std::size_t batchSize() const override {
    return twoTerms_ ? twoTerms_->fit->forward->batchSize : 1;
  }
  void runBatch() const override {
    if (twoTerms_) twoTerms_->fit->forward->runBatch();
  }

 private:
  [[nodiscard]] bool isExact() const {
    return twoTerms_->fastPath && twoTerms_->fastPath->isExact();
  }

  [[nodiscard]] Penalty ofAnalysis(Penalty penalty) const {
    return {penalty.chi * problem_->gainOfPrior(), penalty.mu / problem_->gainOfPrior()};
  }

  // A slope would pass for roughness, and cost digits. The direct solver minds neither.
  void takeOffPlane() {
    const Regularised& given = *problem_;
    if (!tolerance_ || !ignoresPlanes(given) || given.spacing.steps != nullptr ||
        (given.unknown.isSignal() && hasTwoTerms(given)))
      return;
    plane_ = planeUnder(given.data);
    Vector rest = duplicate(plane_);
    combine(rest, 1, given.data.values, -1, plane_);
    Regularised level = withData(given, std::move(rest), Vector::share(given.weights));
    level.tiltNorm = norm(plane_);
    problem_ = std::make_shared<Regularised>(std::move(level));
  }

  // The data less its level, where the terms allow that. `find` works it out.
  template <class Find>
  [[nodiscard]] Centred centredBy(Find find) const {
    Centred asItIs{.data = {problem_->data.shape, Vector::share(problem_->data.values)}};
    if (!tolerance_) return asItIs;
    Centred centred = find();
    if (vanishingMomentsOf(*problem_) > 0 && !kernels::lossNamed(problem_->loss.name).facts.counts)
      return centred;
    asItIs.spread = centred.spread;
    return asItIs;
  }

  [[nodiscard]] Centred centredOn(const GridObjective& objective) const {
    return centredBy([&] {
      if (!problem_->blur) return centre(problem_->data, problem_->forward.get(), 0);
      return centre(problem_->data, objective.convolution->gain(),
                    std::sqrt(objective.spectrum.highest));
    });
  }

  // How far from the level a value may start. An outlier, or a gap beside one, would otherwise
  // start so far off that it takes for ever to come back.
  [[nodiscard]] double limitOfStart(double spread) const {
    return 100 * spread / std::sqrt(static_cast<double>(problem_->unknown.size()));
  }

  void poseTwoTerms() {
    const Regularised& problem = *problem_;
    Forward* forward = problem.forward.get();
    Centred centred = centredBy([&] { return centre(problem.data, forward, problem.ridge); });
    if (centred.origin != nullptr) validateMagnitude(centred.origin);
    scales_.emplace(problem, forward != nullptr ? forward->spectrum.highest : 1, centred,
                    centred.data);
    if (!problem.unknown.isSignal() && forward == nullptr)
      limitInGaps_ = limitOfStart(centred.spread);
    twoTerms_ = std::make_shared<TwoTerms>(problem_, std::move(centred), false, limitInGaps_);
  }

  // admm needs the operator split off to solve with a blur, and to converge with a singular matrix.
  // A stiff prior needs it unless there is a fast path, and that of images only while χ leaves
  // features of some tens of pixels.
  [[nodiscard]] bool needsSum(double chi) const {
    if (!twoTerms_) return true;
    const Regularised& problem = *problem_;
    if (problem.prior.primalDual) return false;
    if (problem.blur || (problem.forward && twoTerms_->fit->forward->spectrum.lowest == 0 &&
                         !twoTerms_->analysis->orthonormal))
      return true;
    if (!typeOf(problem.prior).stiff) return false;
    if (isExact()) return problem.direct != DirectUse::only;
    return !twoTerms_->fastPath || !twoTerms_->plain ||
           (scales_->roughness(chi) > 0 && chi > 100 * scales_->coarseRoughness(chi));
  }

  // Beside two terms, it is made on first use.
  [[nodiscard]] const Sum& sum() const {
    if (sum_) return *sum_;
    const Regularised& problem = *problem_;
    const auto objective = std::make_shared<GridObjective>(problem);
    // Under a ridge, the data of the two terms is not just less the image of their origin.
    const Centred centred =
        problem.ridge > 0 && twoTerms_->origin != nullptr
            ? centredOn(*objective)
            : Centred{.data = {twoTerms_->data.shape, Vector::share(twoTerms_->data.values)},
                      .origin = Vector::share(twoTerms_->origin)};
    const std::int64_t channels = problem.unknown.channels;
    objective->setData(problem, centred.data, levelsOf(centred.origin, channels),
                       levelsOf(twoTerms_->origin, channels));
    return sum_.emplace(problem_, objective);
  }

  void poseSum() {
    const Regularised& problem = *problem_;
    if (problem.prior.primalDual) {
      throw InputError(
          "-form primal_dual takes only least squares, without -boundary, bounds, weights or "
          "positions; leave it out");
    }
    const auto objective = std::make_shared<GridObjective>(problem);
    requireAdmissible(problem, *objective);
    const Centred centred = centredOn(*objective);
    const GridObjective::Levels taken = levelsOf(centred.origin, problem.unknown.channels);
    GridObjective::Levels levels = taken;
    for (double& level : levels)
      level = centred.origin != nullptr ? std::clamp(level, problem.lower, problem.upper) : 0;
    objective->setData(problem, centred.data, taken, levels);
    scales_.emplace(problem, objective->spectrum.highest, centred, problem.data);
    sum_.emplace(problem_, objective);

    const auto startWithin = [&](double limit) {
      Vector start = startOfSum(*objective, centred.data, limit);
      if (taken == levels) return start;
      combine(start, 1, start, 1, constantLike(start, taken));
      combine(start, 1, start, -1, constantLike(start, levels));
      return start;
    };
    const bool robust = objective->loss->loss().facts.robust;
    start_ = startWithin(robust ? limitOfStart(centred.spread) : unbounded);
    if (robust && std::isfinite(scales_->outlierLength()))
      startWithOutliers_ = startWithin(unbounded);
    if (objective->shiftNorm > 0) origin_ = constantLike(start_, levels);
  }

  [[nodiscard]] Vector startOfSum(const GridObjective& objective, const Array& centred,
                                  double limit) const {
    const double gain = std::sqrt(objective.spectrum.highest);
    const Vector data = std::move(Gaps(centred).bridged);
    for (double& value : Writing(data)) value = std::clamp(value, -gain * limit, gain * limit);
    Vector start = std::move(createArray(commOf(data), problem_->unknown).values);
    const auto sum = static_cast<double>(objective.convolution->gain());
    if (objective.general) {
      check(MatMultTranspose(objective.general->matrix, data, start));
      check(VecScale(start, 1 / objective.spectrum.highest));
    } else if (std::abs(sum) > 0.1 * gain) {
      combine(start, 1 / sum, data, 0, data);
    }
    return start;
  }

  // Whether outliers put the floor of rounding above the tolerance, where `lessData` would not.
  [[nodiscard]] bool roundsTooMuch(Penalty penalty, double spread) const {
    const double size = scales_->size();
    if (!twoTerms_->fastPath || problem_->prior.epsilon > 0 || penalty.mu == 0 ||
        tolerance_.value_or(0) == 0 || size <= 30 * spread)
      return false;
    const double conditioning = 1 + penalty.chi / (penalty.mu * problem_->spacing.shortest *
                                                   scales_->curvature(penalty.chi));
    const bool leveraged = problem_->unknown.isSignal() && !twoTerms_->gaps;
    return 32 * PETSC_MACHINE_EPSILON * size *
               (leveraged ? std::sqrt(conditioning) : conditioning) >
           *tolerance_ * spread;
  }

  // Denoising moves no value by more than a few χ, however large it is. So x less the data is small
  // everywhere, and outliers cost it no digits. It has no fused kernels, and is made on first use.
  [[nodiscard]] const TwoTerms& lessData() const {
    if (lessData_) return *lessData_;
    Centred change{.data = {problem_->data.shape, duplicate(problem_->data.values)},
                   .origin = copyOf(problem_->data.values)};
    if (twoTerms_->gaps) {
      const Vector filled = std::move(Gaps(twoTerms_->data, limitInGaps_).bridged);
      if (twoTerms_->origin != nullptr) combine(filled, 1, filled, 1, twoTerms_->origin);
      const Reading guess(filled);
      const Writing origin(change.origin);
      const Writing values(change.data.values);
      for (std::size_t i = 0; i < origin.size(); ++i) {
        if (std::isnan(origin[i])) values[i] = std::exchange(origin[i], guess[i]);
      }
    }
    lessData_ = std::make_shared<TwoTerms>(problem_, std::move(change), true, unbounded);
    return *lessData_;
  }

  std::shared_ptr<const Regularised> problem_;
  std::optional<double> tolerance_;
  Vector plane_;
  std::optional<Scales> scales_;
  // It has either of these, or both.
  std::shared_ptr<const TwoTerms> twoTerms_;
  mutable std::optional<Sum> sum_;
  mutable std::shared_ptr<const TwoTerms> lessData_;
  double limitInGaps_ = unbounded;
  // Of a sum alone.
  Vector start_;
  Vector startWithOutliers_;
  Vector origin_;
};

}  // namespace

std::shared_ptr<const Model> createModel(std::shared_ptr<const Regularised> problem,
                                         std::optional<double> tolerance) {
  return std::make_shared<RegularisedModel>(std::move(problem), tolerance);
}

}  // namespace cosplit
