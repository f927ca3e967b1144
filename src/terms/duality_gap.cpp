#include "terms/duality_gap.hpp"

#include <cmath>

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// Dual variables count as balanced if no more than this share of them is left over.
constexpr double balanced = 1e-11;

// A term h(K·x + bias) with its dual variable.
struct Part {
  Function* function = nullptr;
  Mat map = nullptr;
  Vec bias = nullptr;
  double mapNorm = 1;
  Vector dual{};
};

// The bounds that several sets of dual variables give for one point x.
class GapsOfPoint {
 public:
  GapsOfPoint(const Objective& objective, GroupHuber& prior, Vec x, double outlierLength)
      : objective_(objective),
        prior_(prior),
        analysis_(prior.analysis()),
        x_(x),
        size_(norm(x)),
        outlierLength_(outlierLength) {
    parts_.push_back({objective.loss.get(), objective.forward, nullptr, objective.forwardNorm});
    parts_.push_back({&prior, analysis_.matrix, analysis_.bias, std::sqrt(analysis_.normSquared)});
    if (objective.box) parts_.push_back({objective.box.get(), nullptr, objective.boxBias});
  }

  // Those that are null or missing become gradients. Values on a bound then take what they can.
  void setDuals(std::span<Vector> given) {
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      Part& part = parts_[i];
      part.dual = i < given.size() ? std::move(given[i]) : Vector();
      if (part.dual != nullptr) {
        part.function->confine(part.dual);
      } else if (i > 0 || !objective_.pointwise || given.empty()) {
        const Vector image = imageUnder(part.map, x_, part.bias);
        part.function->apply(image, ensureLike(part.dual, image));
      }
    }
    if (objective_.box && objective_.box->traits().cocoercivity == 0 && !objective_.pointwise)
      objective_.box->absorb(x_, imbalance(), parts_[ofBox].dual);
  }

  // With gradients for dual variables, their imbalance is the least subgradient of F. Its rounding
  // does not grow as μ falls, since the prior's share is at most χ in size.
  double bySubgradient(double convexity) {
    const Traits& loss = objective_.loss->traits();
    const double gain = objective_.forwardNorm;
    const double ridge = objective_.box ? objective_.box->ridge() : 0;
    const double data = (objective_.forward != nullptr ? 16 : 2) *
                        ((gain * gain / loss.cocoercivity + ridge) * size_ + gain * loss.offset);
    const double gradient =
        norm(imbalance()) + epsilon * (data + 16 * sizeOfDuals() +
                                       (objective_.box ? 4 * objective_.box->traits().offset : 0));
    // Where Lx can cancel, the prior's dual variable is the gradient at a point nearby.
    const bool cancels = analysis_.orthonormal || analysis_.bias != nullptr;
    const double nearby = cancels ? (4 + analysis_.roundoff) * epsilon * size_ : 0;
    return (1 + 1e-9) *
           (gradient * gradient / convexity + nearby * nearby / prior_.traits().cocoercivity) / 2;
  }

  // A term without a map takes the imbalance: the box all of it, or the loss what it can.
  double pointwise() {
    double best = unbounded;
    const bool intoBox = objective_.box && objective_.box->takesAnyDual();
    if (intoBox && !objective_.pointwise) {
      Vector kept = balanceBy(ofBox);
      best = gap(0);
      parts_[ofBox].dual = std::move(kept);
    }
    if (objective_.forward != nullptr) return best;
    Vector kept = balanceBy(ofLoss);
    Vector keptOfBox;
    double left = 0;
    if (objective_.loss->weights() != nullptr) {
      const Vector rest = copyOf(parts_[ofLoss].dual);
      objective_.loss->confine(parts_[ofLoss].dual);
      combine(rest, 1, rest, -1, parts_[ofLoss].dual);
      left = intoBox ? 0 : norm(rest);
      if (intoBox) {
        combine(rest, 1, rest, 1, parts_[ofBox].dual);
        keptOfBox = std::exchange(parts_[ofBox].dual, Vector::share(rest));
      }
    }
    best = std::fmin(best, gap(left));
    parts_[ofLoss].dual = std::move(kept);
    if (keptOfBox != nullptr) parts_[ofBox].dual = std::move(keptOfBox);
    return best;
  }

  // The loss takes what the prior cannot, and the prior the rest. Where that would be dear and
  // could not meet the goal, it gives up: F itself is a bound too.
  double byPrior(double goal, double objective) {
    if (prior_.slope() + prior_.huber().epsilon == 0) return unbounded;
    const Vector others = imbalance(ofPrior);
    if (analysis_.orthonormal && analysis_.nullSpace) {
      cancelByPrior(others);
      if (gapsOf(0).trimmed > goal)
        return (1 + 1e-9) * objective + rounding(sizeOfDuals(), objective);
    }
    if (analysis_.nullSpace) clearNullSpace(analysis_.nullSpace(), others);
    cancelByPrior(others);
    const auto bound = [&] {
      return gap(normOfSum(others, adjointImage(analysis_.matrix, parts_[ofPrior].dual)));
    };
    const double first = bound();
    if (analysis_.orthonormal || !(first > goal && trimmedGap_ < 3 * goal)) return first;
    // The group that lies farthest outside decides, and a few reflections gain a factor of 3.
    for (int round = 0; round < 4; ++round) {
      prior_.reflectIntoDomain(parts_[ofPrior].dual);
      cancelByPrior(others);
    }
    return std::fmin(first, bound());
  }

  // What the rounding of x, of its shift and of the dual variables may hide of that gap.
  [[nodiscard]] double rounding(double duals, double gap) const {
    const Traits& loss = objective_.loss->traits();
    const double moved = epsilon * (64 * size_ + 4 * objective_.shiftNorm);
    const double seen = moved * objective_.forwardNorm;
    return moved * duals + epsilon * (8 * size_ + 2 * objective_.shiftNorm) * prior_.slope() +
           (loss.hasApply
                ? seen * (seen / loss.cocoercivity + std::sqrt(2 * gap / loss.cocoercivity))
                : seen * loss.offset) +
           4 * epsilon * norm(parts_[ofLoss].dual) * objective_.loss->dataNorm();
  }

  [[nodiscard]] Certificate::Trimmed trimmed() const {
    if (std::isinf(outlierLength_)) return {trimmedGap_};
    double value = 0;
    for (const Part& part : parts_) value += part.function->value(trimmedImage(part));
    return {trimmedGap_, value};
  }

  [[nodiscard]] double sizeOfDuals() const {
    double sum = 0;
    for (const Part& part : parts_) sum += part.mapNorm * norm(part.dual);
    return sum;
  }

 private:
  struct Gaps {
    double whole = unbounded;
    double trimmed = unbounded;
  };

  static constexpr std::size_t ofLoss = 0;
  static constexpr std::size_t ofPrior = 1;
  static constexpr std::size_t ofBox = 2;

  // Σ K_iᵀy_i, without the part `skipped`.
  [[nodiscard]] Vector imbalance(std::size_t skipped = SIZE_MAX) const {
    Vector sum;
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      if (i == skipped) continue;
      Vector own = adjointImage(parts_[i].map, parts_[i].dual);
      if (sum != nullptr) combine(own, 1, own, 1, sum);
      sum = std::move(own);
    }
    return sum;
  }

  // Gives a part without a map the dual variable that balances the others, and returns its old one.
  Vector balanceBy(std::size_t part) {
    Vector dual = imbalance(part);
    check(VecScale(dual, -1));
    return std::exchange(parts_[part].dual, std::move(dual));
  }

  // Changes the prior's dual variable by as little as balances `others`.
  void cancelByPrior(Vec others) {
    Vec u = parts_[ofPrior].dual;
    if (analysis_.orthonormal) {
      check(MatMult(analysis_.matrix, others, u));
      check(VecScale(u, -1));
    } else {
      const Vector side = adjointImage(analysis_.matrix, u);
      combine(side, 1, side, 1, others);
      combine(u, 1, u, -1, analysis_.preimage(side));
    }
    prior_.confine(u);
  }

  // Changes the loss's dual variable by as little as leaves `others` orthogonal to those rows. This
  // is conjugate gradients, written out so that each product with A serves both updates.
  void clearNullSpace(Mat rows, Vec others) {
    const double size = sizeOfDuals();
    const Vector left = imageUnder(rows, others);
    const Vector direction = copyOf(left);
    double squares = dot(left, left);
    for (int round = 0; round < 500 && std::sqrt(squares) > 8 * epsilon * size; ++round) {
      const Vector change = imageUnder(objective_.forward, adjointImage(rows, direction));
      if (Vec weights = objective_.loss->weights())
        check(VecPointwiseMult(change, weights, change));
      const Vector back = adjointImage(objective_.forward, change);
      const Vector effect = imageUnder(rows, back);
      const double step = squares / dot(direction, effect);
      if (!(step > 0 && step < unbounded)) return;
      combine(parts_[ofLoss].dual, 1, parts_[ofLoss].dual, -step, change);
      combine(others, 1, others, -step, back);
      combine(left, 1, left, -step, effect);
      const double before = std::exchange(squares, dot(left, left));
      if (std::sqrt(squares) <= balanced / 10 * size && squares > before / 100) return;
      combine(direction, 1, left, squares / before, direction);
    }
  }

  double gap(double left) {
    const Gaps both = gapsOf(left);
    trimmedGap_ = std::fmin(trimmedGap_, both.trimmed);
    return both.whole;
  }

  // All shrink alike until each lies in its domain, which keeps them in balance but for `left`.
  [[nodiscard]] Gaps gapsOf(double left) const {
    const double duals = sizeOfDuals();
    if (!(left <= balanced * duals)) return {};
    double gauge = 0;
    for (const Part& part : parts_) gauge = std::max(gauge, part.function->dualGauge(part.dual));
    const double share = 1 / std::max(1.0, gauge * (1 + 8 * epsilon));
    Gaps sums{0, 0};
    for (const Part& part : parts_) {
      const double own =
          part.function->fenchelGap(imageUnder(part.map, x_, part.bias), part.dual, share);
      sums.whole += own;
      sums.trimmed += std::isinf(outlierLength_)
                          ? own
                          : part.function->fenchelGap(trimmedImage(part), part.dual, share);
    }
    return {(1 + 1e-9) * std::max(sums.whole, 0.0) + left * size_ +
                rounding(duals, std::max(sums.whole, 0.0)),
            sums.trimmed};
  }

  [[nodiscard]] Vector trimmedImage(const Part& part) const {
    Vector image = copyOf(imageUnder(part.map, x_, part.bias));
    part.function->trim(image, part.mapNorm * outlierLength_);
    return image;
  }

  const Objective& objective_;
  GroupHuber& prior_;
  Analysis& analysis_;
  Vec x_;
  double size_;
  double outlierLength_;
  double trimmedGap_ = unbounded;
  std::vector<Part> parts_;
};

class DualityGap final : public Certificate {
 public:
  DualityGap(std::function<const Objective&()> objective, GroupHuber prior, GapOptions options)
      : Certificate({.boundsError = options.convexity > 0,
                     .boundsObjective = true,
                     .provenance = Provenance::proven,
                     .coversOrigin = options.coversShift}),
        objective_(std::move(objective)),
        prior_(std::move(prior)),
        convexity_(options.convexity),
        outlierLength_(options.outlierLength) {}

  [[nodiscard]] Trimmed trimmed() const override { return trimmed_; }

  Bounds prove(const Measurement& now, Estimate estimate) override {
    const Objective& objective = objective_();
    GapsOfPoint gaps(objective, prior_,
                     estimate.whole != nullptr ? estimate.whole : estimate.primal, outlierLength_);
    trimmed_ = {};
    // Without a goal for the objective, it is the error that is asked for.
    const double goal = std::isnan(estimate.goal) ? unbounded : estimate.goal;
    double best = unbounded;
    double ofOutput = unbounded;
    const auto bounds = [&] {
      if (convexity_ == 0) return Bounds{unbounded, ofOutput};
      const double slack = objective.biasRounding / std::sqrt(2 * convexity_);
      return Bounds{(std::sqrt(best) + slack) * std::sqrt(2 / convexity_),
                    std::pow(std::sqrt(ofOutput) + slack, 2)};
    };
    if (convexity_ > 0 && objective.loss->traits().hasApply && prior_.traits().hasApply) {
      gaps.setDuals({});
      best = gaps.bySubgradient(convexity_);
      ofOutput = best + (scope().coversOrigin ? gaps.rounding(gaps.sizeOfDuals(), best) : 0);
      if (std::isnan(estimate.goal) ||
          (objective.pointwise && objective.loss->weights() == nullptr))
        return bounds();
    }
    std::array duals = dualsOf(estimate);
    gaps.setDuals(duals);
    double gap = gaps.pointwise();
    const bool settled =
        std::fmin(gap, ofOutput) <= goal && std::isfinite(goal) && std::isinf(outlierLength_);
    if (!objective.pointwise && !settled) gap = std::fmin(gap, gaps.byPrior(goal, now.objective));
    best = std::fmin(best, gap);
    ofOutput = std::fmin(ofOutput, gap);
    trimmed_ = gaps.trimmed();
    return bounds();
  }

 private:
  // Those of the loss, the prior and the box, as far as the method has them.
  [[nodiscard]] std::array<Vector, 3> dualsOf(const Estimate& estimate) const {
    std::array<Vector, 3> duals;
    if (estimate.whole != nullptr) {
      std::ranges::move(estimate.duals, duals.begin());
      // The summand of a prior with a resolvent acts on x itself.
      const Analysis& analysis = prior_.analysis();
      if (analysis.hasResolvent() && duals[1] != nullptr)
        duals[1] = analysis.orthonormal ? imageUnder(analysis.matrix, duals[1])
                                        : analysis.preimage(duals[1]);
    } else if (estimate.dual != nullptr) {
      duals[1] = objective_().pointwise ? Vector::share(estimate.dual) : copyOf(estimate.dual);
    }
    return duals;
  }

  std::function<const Objective&()> objective_;
  GroupHuber prior_;
  double convexity_;
  double outlierLength_;
  Trimmed trimmed_;
};

}  // namespace

std::shared_ptr<Certificate> createDualityGap(std::function<const Objective&()> objective,
                                              const GroupHuber& prior, GapOptions options) {
  return std::make_shared<DualityGap>(std::move(objective), prior, options);
}

}  // namespace cosplit
