#include "problems/models/certificate.hpp"

#include <algorithm>
#include <cmath>

#include "problems/models/repair.hpp"

namespace cosplit {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
// Forces count as cancelled if no more than this share of them is left.
constexpr double cancelled = 1e-11;

// The gaps of one point x, for several sets of dual variables.
class GapsOfPoint {
 public:
  GapsOfPoint(const GridObjective& scene, CanvasPrior& prior, Vec x, Duals duals)
      : scene_(scene), prior_(prior), x_(x), image_(scene.imageOf(x)), duals_(std::move(duals)) {
    if (duals_.r == nullptr) scene.loss->apply(image_, ensureLike(duals_.r, image_));
    if (duals_.u == nullptr) duals_.u = prior.gradientAt(x);
    if (scene.box && duals_.b == nullptr) scene.box->apply(x, ensureLike(duals_.b, x));
    scene.loss->confine(duals_.r);
    prior.confine(duals_.u);
    if (scene.box) scene.box->confine(duals_.b);
    double levels = 0;
    for (const double level : scene.levels) levels = std::hypot(levels, level);
    origin_ = levels * std::sqrt(static_cast<double>(scene.domain.size()));
    size_ = scene.normInDomain(x);
  }

  // The box or the loss takes what the others leave over, where it can take any force.
  double pointwise() {
    double best = unbounded;
    const bool intoLoss = scene_.forward == nullptr && scene_.leastWeight > 0;
    if (scene_.box && scene_.box->hasBounds()) {
      const Vector left = forcesAgainstPrior(scene_, duals_);
      prior_.addForce(duals_.u, left);
      scene_.box->absorb(x_, left, duals_.b);
    }
    if (scene_.box && scene_.box->takesAnyForce()) {
      Vector b = scene_.backProjected(duals_.r);
      prior_.addForce(duals_.u, b);
      check(VecScale(b, -1));
      best = of(duals_.r, duals_.u, b, 0);
    }
    if (!intoLoss) return best;
    const Vector r = duals_.b != nullptr ? copyOf(duals_.b) : duplicate(x_);
    prior_.addForce(duals_.u, r);
    check(VecScale(r, -1));
    scene_.loss->confine(r);
    return std::fmin(best, of(r, duals_.u, duals_.b, 0));
  }

  double byDifferences(CanvasVariation& prior, double goal) {
    if (prior.chi() == 0 && prior.epsilon() == 0) return unbounded;
    image_ = {};
    cancelSums(scene_, duals_);
    const Vector forces = forcesAgainstPrior(scene_, duals_);
    const auto after = [&](int reflections) {
      {
        // These make room for the cosines.
        image_ = {};
        scene_.convolution->transform().releaseTiles();
        Transform cosines(scene_.grid(), scene_.domain, Transform::Kind::cosine);
        for (int round = 0; round < std::max(1, reflections); ++round) {
          if (reflections > 0) prior.reflectIntoDomain(duals_.u);
          cancelByDifferences(scene_, cosines, forces, duals_.u);
        }
      }
      const double left = imbalance(forces);
      image_ = scene_.imageOf(x_);
      return of(duals_.r, duals_.u, duals_.b, left);
    };
    // The one u_i that lies farthest outside decides, and a few reflections gain a factor of 3.
    const double first = after(0);
    return first > goal && first < 3 * goal ? std::fmin(first, after(4)) : first;
  }

  // Where it gives up, F itself is the bound, since no term is negative.
  double byWavelets(CanvasWavelet& prior, double goal, double objective) {
    if (prior.slope() == 0) return unbounded;
    const auto takeForces = [&] {
      duals_.u = {};
      duals_.u = forcesAgainstPrior(scene_, duals_);
      check(VecScale(duals_.u, -1));
    };
    takeForces();
    if (of(duals_.r, duals_.u, duals_.b, 0) > goal) return objective;
    const double negligible = cancelled / 10 * forces(duals_.r, duals_.u);
    duals_.u = {};
    cancelFreeCoefficients(scene_, prior, negligible, duals_);
    takeForces();
    return of(duals_.r, duals_.u, duals_.b, norm(prior.freeCoefficients(duals_.u)));
  }

  // A bound on the least subgradient of F.
  double gradient() {
    const Vector r = duplicate(image_);
    scene_.loss->apply(image_, r);
    const Vector all = scene_.backProjected(r);
    prior_.addForce(prior_.gradientAt(x_), all);
    double curvature = operatorNorm() * operatorNorm() / scene_.loss->traits().cocoercivity +
                       priorNormSquared() / prior_.traits().cocoercivity;
    double offset = operatorNorm() * scene_.loss->traits().offset;
    if (scene_.box) {
      const Vector ofRidge = duplicate(x_);
      scene_.box->apply(x_, ofRidge);
      combine(all, 1, all, 1, ofRidge);
      scene_.box->keepUnopposed(x_, all);
      curvature += scene_.box->ridge();
      offset += scene_.box->traits().offset;
    }
    return scene_.normInDomain(all) + 16 * epsilon * (curvature * size_ + offset);
  }

  // What the rounding of x, of its origin and of the forces may hide.
  [[nodiscard]] double rounding() const { return rounding(duals_.r, duals_.u); }

 private:
  double imbalance(Vec againstPrior) {
    const Vector left = copyOf(againstPrior);
    prior_.addForce(duals_.u, left);
    return scene_.normInDomain(left);
  }

  [[nodiscard]] double operatorNorm() const {
    return std::sqrt(scene_.spectrum.highest) * (scene_.mirror ? 2 * priorNormSquared() : 1);
  }

  // At least; it is the number of axes.
  [[nodiscard]] double priorNormSquared() const {
    return static_cast<double>(scene_.differences->components());
  }

  [[nodiscard]] double forces(Vec r, Vec u) const {
    return operatorNorm() * norm(r) + 2 * norm(u) + (duals_.b != nullptr ? norm(duals_.b) : 0);
  }

  [[nodiscard]] double rounding(Vec r, Vec u) const {
    const double moved = epsilon * (64 * size_ + 4 * origin_);
    return moved * forces(r, u) + epsilon * (8 * size_ + 2 * origin_) * prior_.slope() +
           4 * epsilon * norm(r) * norm(scene_.loss->data()) +
           (scene_.loss->traits().hasApply
                ? std::pow(moved * operatorNorm(), 2) / scene_.loss->traits().cocoercivity
                : moved * operatorNorm() * scene_.loss->traits().offset);
  }

  // All shrink alike until each lies in its domain, which keeps them in balance.
  double of(Vec r, Vec u, Vec b, double left) {
    if (!(left <= cancelled * forces(r, u))) return unbounded;
    const double reach = std::max(scene_.loss->reach(r), prior_.reach(u)) * (1 + 8 * epsilon);
    const double share = 1 / std::max(1.0, reach);
    const double sum = scene_.loss->gap(image_, r, share) + prior_.gap(x_, u, share) +
                       (b != nullptr ? scene_.box->gap(x_, b, share) : 0);
    return (1 + 1e-9) * std::max(sum, 0.0) + left * size_ + rounding(r, u);
  }

  const GridObjective& scene_;
  CanvasPrior& prior_;
  Vec x_;
  Vector image_;
  Duals duals_;
  double size_ = 0;
  double origin_ = 0;
};

class SummedCertificate final : public Certificate {
 public:
  SummedCertificate(std::shared_ptr<const GridObjective> scene, std::shared_ptr<CanvasPrior> prior,
                    double monotonicity)
      : Certificate({.boundsError = monotonicity > 0,
                     .boundsObjective = true,
                     .provenance = Provenance::proven,
                     .coversOrigin = true}),
        scene_(std::move(scene)),
        prior_(std::move(prior)),
        rho_(monotonicity) {}

  Bounds prove(const Measurement& now, Estimate estimate) override {
    const Vector x =
        estimate.whole != nullptr ? Vector::share(estimate.whole) : scene_->grid().create();
    Duals duals;
    if (estimate.whole == nullptr) {
      scene_->embed(estimate.primal, x);
    } else {
      duals = {std::move(estimate.duals[0]), std::move(estimate.duals[1]),
               scene_->box ? std::move(estimate.duals[2]) : Vector()};
    }
    GapsOfPoint gaps(*scene_, *prior_, x, std::move(duals));
    Bounds best;
    const bool smooth = scene_->loss->traits().hasApply && prior_->traits().hasApply;
    if (rho_ > 0 && smooth) {
      const double gradient = gaps.gradient();
      best = {gradient / rho_, gradient * gradient / (2 * rho_) + gaps.rounding()};
      if (std::isnan(estimate.goal)) return best;
    }
    // Without a goal for the objective, it is the error that is asked for.
    const double goal = std::isnan(estimate.goal) ? unbounded : estimate.goal;
    double gap = gaps.pointwise();
    if (!(std::fmin(gap, best.objective) <= goal && std::isfinite(goal))) {
      auto* variation = dynamic_cast<CanvasVariation*>(prior_.get());
      gap = std::fmin(
          gap, variation != nullptr
                   ? gaps.byDifferences(*variation, goal)
                   : gaps.byWavelets(dynamic_cast<CanvasWavelet&>(*prior_), goal, now.objective));
    }
    return {std::fmin(best.error, rho_ > 0 ? std::sqrt(2 * gap / rho_) : unbounded),
            std::fmin(best.objective, gap)};
  }

 private:
  std::shared_ptr<const GridObjective> scene_;
  std::shared_ptr<CanvasPrior> prior_;
  double rho_;
};

}  // namespace

std::shared_ptr<Certificate> createSummedCertificate(std::shared_ptr<const GridObjective> scene,
                                                     std::shared_ptr<CanvasPrior> prior,
                                                     double monotonicity) {
  return std::make_shared<SummedCertificate>(std::move(scene), std::move(prior), monotonicity);
}

}  // namespace cosplit
