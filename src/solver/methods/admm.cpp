// The alternating direction method of multipliers, as Douglas-Rachford on the dual:
//   v_i = J_{T_i/γ_i}(s_i)
//   x = (Σ γ_i K_iᵀK_i)⁻¹ Σ γ_i K_iᵀ(2v_i − s_i)
//   s_i += 1.9·(K_i x − v_i)
#include <algorithm>
#include <optional>

#include "petsc/pieces.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "solver/methods/admm_penalties.hpp"
#include "solver/methods/methods.hpp"
#include "solver/methods/normal_equations.hpp"
#include "terms/views.hpp"

namespace cosplit::methods {
namespace {

// The h of a composite term, by Moreau's identity.
class Outer final : public Term {
 public:
  explicit Outer(Composite& composite) : Term({.hasResolvent = true}), composite_(composite) {}

  void resolvent(double tau, Vec x, Vec out) override {
    combine(out, 1 / tau, x, 0, x);
    composite_.dualResolvent(1 / tau, out);
    combine(out, 1, x, -tau, out);
  }

 private:
  Composite& composite_;
};

std::vector<Summand> takenApart(std::vector<Summand> summands) {
  for (Summand& summand : summands) {
    if (!isComposite(summand)) continue;
    Composite& composite = *summand.term->composite();
    summand = {std::make_shared<Outer>(composite), composite.inner()};
  }
  return summands;
}

class Admm final : public Method {
 public:
  Admm(const Splitting& splitting, const Choice& choice)
      : Method(splitting, choice),
        summation_(summationOf(splitting)),
        penalties_(*summation_, choice),
        summands_(takenApart(summation_->summands())),
        endsOnResolvent_(summands_.back().map == nullptr && !summands_.back().inSolve),
        points_(summands_.size()),
        norms_(summands_.size()) {
    for (std::size_t i = 0; i < summands_.size(); ++i) {
      if (!summands_[i].inSolve) split_.push_back(i);
    }
  }

  Vector createState(Vec model) override {
    std::vector<std::int64_t> sizes;
    for (const Summand& summand : summands_) {
      auto size = static_cast<PetscInt>(localSizeOf(model));
      if (summand.map != nullptr) check(MatGetLocalSize(summand.map, &size, nullptr));
      sizes.push_back(summand.inSolve ? 0 : size);
    }
    pieces_.emplace(commOf(model), sizes, penalties_.controls());
    nextPieces_.emplace(commOf(model), sizes, penalties_.controls());
    if (!summation_->solve) normal_.emplace(summands_, model);
    return pieces_->create();
  }

  Vector portable(Vec state) override { return pieces_->inOrder(state); }
  void adopt(Vec portable, Vec state) override { pieces_->fromOrder(portable, state); }

  void lift(Vec point, Vec state) override {
    const Pieces::Open s(*pieces_, state);
    penalties_.reset(s.shared());
    for (const std::size_t i : split_) check(VecCopy(imageUnder(summands_[i].map, point), s[i]));
  }

  void estimate(Vec state, Vec y) override {
    const Pieces::Open s(*pieces_, state);
    const std::span<const double> penalties = AdmmPenalties::in(s.shared());
    const Vector side = duplicate(y);
    for (const std::size_t i : split_) {
      Term& term = *summands_[i].term;
      Vec v = ensureLike(points_[i], s[i]);
      term.resolvent(1 / penalties[i], s[i], v);
      if (summands_[i].map == nullptr) {
        combine(side, 1, side, 2 * penalties[i], v);
        combine(side, 1, side, -penalties[i], s[i]);
        continue;
      }
      // There and back in place, which saves the largest vector there is.
      combine(v, 2, v, -1, s[i]);
      addTransposed(summands_[i], penalties[i], v, side);
      combine(v, 0.5, v, 0.5, s[i]);
    }
    x_ = endsOnResolvent_ ? duplicate(y) : Vector::share(y);
    normal_ ? normal_->solve(penalties, side, x_) : summation_->solve(penalties, side, x_);
    if (endsOnResolvent_) check(VecCopy(points_.back(), y));
  }

  void step(Vec state, Vec /*y*/, Vec nextState) override {
    const Pieces::Open s(*pieces_, state);
    const Pieces::Open next(*nextPieces_, nextState);
    std::ranges::copy(s.shared(), next.shared().begin());
    next.shared()[0] += 1;
    for (const std::size_t i : split_) {
      combine(next[i], 1, imageUnder(summands_[i].map, x_), -1, points_[i]);
      combine(next[i], 1, s[i], admmRelaxation, next[i]);
      if (!penalties_.adapt(s.shared())) {
        norms_[i] = stepNormsOf(s[i], s[i], next[i], next[i]);
        continue;
      }
      double& penalty = AdmmPenalties::in(next.shared())[i];
      const Vector v = duplicate(s[i]);
      summands_[i].term->resolvent(1 / penalty, next[i], v);
      norms_[i] = stepNormsOf(s[i], points_[i], next[i], v);
      const double factor = penalties_.factor(s.shared(), i, norms_[i]);
      combine(next[i], 1 / factor, next[i], 1 - 1 / factor, v);
      penalty *= factor;
    }
  }

  double residual(Vec state, Vec /*y*/, Vec /*next*/) override {
    return penalties_.residual(Reading(state).last(penalties_.controls()), norms_);
  }

  double stateNorm(Vec state) override {
    return penalties_.stateNorm(Reading(state).last(penalties_.controls()), norms_, norm(x_));
  }

  Vec dual(Vec state) override {
    if (!isComposite(summation_->summands().back()) || !b.traits().kink) return nullptr;
    const Pieces::Open s(*pieces_, state);
    Vec last = s[summands_.size() - 1];
    combine(ensureLike(dual_, last), s.shared().back(), last, 0, last);
    b.composite()->dualResolvent(s.shared().back(), dual_);
    return dual_;
  }

  std::vector<Vector> duals(Vec state) override {
    const Pieces::Open s(*pieces_, state);
    for (const std::size_t i : split_) {
      const double penalty = AdmmPenalties::in(s.shared())[i];
      combine(points_[i], 1, s[i], -1, points_[i]);
      check(VecScale(points_[i], penalty));
    }
    x_ = {};
    return std::exchange(points_, std::vector<Vector>(summands_.size()));
  }

  double initialBound(Vec /*x*/, Vec /*reference*/, Vec /*scratch*/) override {
    return notMeasured;
  }

 protected:
  [[nodiscard]] double amplification() const override { return 4; }

 private:
  std::shared_ptr<const Summation> summation_;
  AdmmPenalties penalties_;
  std::vector<Summand> summands_;
  std::vector<std::size_t> split_;
  bool endsOnResolvent_;
  std::optional<Pieces> pieces_;
  std::optional<Pieces> nextPieces_;
  std::optional<NormalEquations> normal_;
  std::vector<Vector> points_;  // the v_i
  std::vector<StepNorms> norms_;
  Vector x_;
  Vector dual_;
};

PlanForSum plan(const Summation& summation) {
  double cost = 0;
  for (const Summand& summand : summation.summands()) {
    const Traits& traits = summand.term->traits();
    if (!traits.hasResolvent && !summand.inSolve && !isComposite(summand))
      return {"it needs the resolvent of every term"};
    const bool mapped = summand.map != nullptr || isComposite(summand);
    cost += traits.resolventCost + 2 + (mapped && !summation.solve ? 50 : 0);
  }
  return {.tau = AdmmPenalties::usualStep(summation),
          .allowed = {unbounded},
          .iterations = 800,
          .cost = summation.cost > 0 ? summation.cost : cost};
}

}  // namespace

MethodType admm() {
  return {.name = "admm",
          .summary = "alternating direction method of multipliers",
          .theory = &theory::withoutRate,
          .needs = {.summands = true},
          .create = construct<Admm>,
          .takesKinks = true,
          .iteration = Iteration::multipliers,
          .planForSum = plan,
          .tunesItself = true};
}

}  // namespace cosplit::methods
