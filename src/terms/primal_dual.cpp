#include "terms/primal_dual.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// What the two sides share at one (χ, μ).
struct PrimalDual {
  [[nodiscard]] std::size_t width() const { return 1 + prior->components(); }

  // Parts a pair into `x` and `v`, which it makes on first use.
  void take(Vec pair) {
    if (x == nullptr) {
      x = duplicate(data->backProjection);
      primalWork = duplicate(x);
      v = widened(x, prior->components());
      dualWork = duplicate(v);
    }
    takeComponents(pair, {width(), 0}, x);
    takeComponents(pair, {width(), 1, prior->components()}, v);
  }

  void put(Vec primal, Vec dual, Vec pair) const {
    putComponents(primal, {width(), 0}, pair);
    putComponents(dual, {width(), 1, prior->components()}, pair);
  }

  std::shared_ptr<LeastSquares> data;
  std::shared_ptr<PriorTerm> prior;
  std::shared_ptr<Forward> differences;
  double eta = 0;
  double sigma = 0;
  Vector x{};
  Vector v{};
  Vector primalWork{};
  Vector dualWork{};
};

class PairSpace final : public Embedding {
 public:
  explicit PairSpace(std::shared_ptr<PrimalDual> shared) : shared_(std::move(shared)) {}

  Vector create() override { return widened(shared_->data->backProjection, shared_->width()); }

  void embed(Vec point, Vec pair) override {
    PrimalDual& s = *shared_;
    s.take(pair);
    check(MatMult(s.prior->inner(), point, s.v));
    s.prior->outerGradient(s.v);
    check(VecScale(s.v, 1 / s.sigma));
    s.put(point, s.v, pair);
  }

  void extract(Vec pair, Vec point) override { takeComponents(pair, {shared_->width(), 0}, point); }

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

class SeparableSide final : public Term {
 public:
  explicit SeparableSide(std::shared_ptr<PrimalDual> shared)
      : Term(traitsOf(*shared)), shared_(std::move(shared)), primal_(shared_->data, shared_->eta) {}

  void apply(Vec pair, Vec out) override {
    PrimalDual& s = *shared_;
    s.take(pair);
    primal_.apply(s.x, s.primalWork);
    combine(s.dualWork, s.sigma, s.v, 0, s.v);
    s.prior->solveOuter({.a = 1, .c = 0, .ofPoint = 1}, s.dualWork);
    combine(s.dualWork, s.sigma, s.dualWork, -s.eta, s.v);
    s.put(s.primalWork, s.dualWork, out);
  }

  // Solved for d = ∇h*(σv), which works even where τη exceeds 1.
  void resolvent(double tau, Vec pair, Vec out) override {
    PrimalDual& s = *shared_;
    s.take(pair);
    primal_.resolvent(tau, s.x, s.primalWork);
    check(VecScale(s.v, s.sigma));
    s.prior->solveOuter({.a = 1 - tau * s.eta, .c = tau * s.sigma * s.sigma, .ofGradient = 1}, s.v);
    check(VecScale(s.v, 1 / s.sigma));
    s.put(s.primalWork, s.v, out);
  }

  void setOptionsPrefix(const InnerPrefix& prefix) override { primal_.setOptionsPrefix(prefix); }
  KspHandle* innerKsp() override { return primal_.innerKsp(); }
  void requestAccuracy(double error) override { primal_.requestAccuracy(error); }
  [[nodiscard]] double resolventError() const override { return primal_.resolventError(); }

 private:
  static Traits traitsOf(const PrimalDual& s) {
    Traits traits = LeastSquaresTerm(s.data, s.eta).traits();
    const double highest =
        std::max(s.data->curvature().highest, s.sigma * s.sigma / s.prior->outer().huber().epsilon);
    traits.cocoercivity = 1 / (highest - s.eta);
    traits.hasApply = s.prior->outer().huber().epsilon > 0;
    traits.hasValue = traits.batched = false;
    return traits;
  }

  std::shared_ptr<PrimalDual> shared_;
  LeastSquaresTerm primal_;
};

class CouplingSide final : public Term {
 public:
  explicit CouplingSide(std::shared_ptr<PrimalDual> shared)
      : Term({.cocoercivity =
                  shared->eta / (shared->eta * shared->eta +
                                 shared->sigma * shared->sigma * shared->prior->innerNormSquared()),
              .hasApply = true,
              .hasResolvent = true,
              .roundoff = 4,
              .applyCost = 3,
              .resolventCost = 20,
              .provenance = Provenance::proven}),
        shared_(std::move(shared)) {}

  void apply(Vec pair, Vec out) override {
    PrimalDual& s = *shared_;
    s.take(pair);
    check(MatMultTranspose(s.prior->inner(), s.v, s.primalWork));
    combine(s.primalWork, s.eta, s.x, s.sigma, s.primalWork);
    check(MatMult(s.prior->inner(), s.x, s.dualWork));
    combine(s.dualWork, s.eta, s.v, -s.sigma, s.dualWork);
    s.put(s.primalWork, s.dualWork, out);
  }

  // Eliminating v leaves one solve with (1 + τη)²·I + τ²σ²·DᵀD.
  void resolvent(double tau, Vec pair, Vec out) override {
    PrimalDual& s = *shared_;
    const double diagonal = 1 + tau * s.eta;
    const double coupling = tau * s.sigma;
    spread_ = std::sqrt(1 + std::pow(coupling / diagonal, 2) * s.prior->innerNormSquared());
    inner_.accuracy = accuracy_ / spread_;
    s.take(pair);
    check(MatMultTranspose(s.prior->inner(), s.v, s.primalWork));
    combine(s.primalWork, diagonal, s.x, -coupling, s.primalWork);
    s.differences->solve(diagonal * diagonal, coupling * coupling, s.primalWork, s.x, inner_);
    check(MatMult(s.prior->inner(), s.x, s.dualWork));
    combine(s.v, 1 / diagonal, s.v, coupling / diagonal, s.dualWork);
    s.put(s.x, s.v, out);
  }

  void setOptionsPrefix(const InnerPrefix& prefix) override {
    shared_->differences->setOptionsPrefix(prefix);
  }
  void requestAccuracy(double error) override { accuracy_ = error; }
  [[nodiscard]] double resolventError() const override { return spread_ * inner_.error; }

 private:
  std::shared_ptr<PrimalDual> shared_;
  InnerSolve inner_;
  double accuracy_ = 0;
  double spread_ = 1;  // the error of the pair over that of x
};

}  // namespace

Splitting primalDualSplitting(std::shared_ptr<LeastSquares> f, std::shared_ptr<PriorTerm> h,
                              std::shared_ptr<Forward> laplacian) {
  const double eta = f->curvature().lowest / 2;
  // Any bound on the Lipschitz constant of ∇h will do, and at χ = 0 it has to be positive.
  const double sigma =
      std::sqrt(2 * eta * std::max(1 / h->outer().traits().cocoercivity, 1e-6 * eta));
  const auto shared = std::make_shared<PrimalDual>(
      PrimalDual{std::move(f), std::move(h), std::move(laplacian), eta, sigma});
  return {.name = "primal-dual",
          .a = std::make_shared<SeparableSide>(shared),
          .b = std::make_shared<CouplingSide>(shared),
          .embedding = std::make_shared<PairSpace>(shared)};
}

}  // namespace cosplit
