// The primal-dual hybrid gradient method of Chambolle and Pock 2011, algorithm 3, for B = Dᵀ∇h D.
// The state of each value is x, then its components of the dual variable.
#include <cmath>

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "solver/methods/methods.hpp"

namespace cosplit::methods {
namespace {

class Pdhg final : public Method {
 public:
  Pdhg(const Splitting& splitting, const Choice& choice)
      : Method(splitting, choice),
        outer_(*b.composite()),
        constants_(choice.constants),
        primal_{1 + outer_.components(), 0},
        dual_{primal_.stride, 1, outer_.components()},
        sigma_(theory::dualStep(tau, outer_.innerNormSquared())),
        theta_(choice.step.rate.after(2)) {}

  Vector createState(Vec model) override { return widened(model, primal_.stride); }

  // The field is made in the back of the state, to spare the memory, and then moves forward.
  void lift(Vec point, Vec state) override {
    {
      const Writing all(state);
      const std::size_t size = localSizeOf(point);
      const Vector field = viewOf(commOf(point), all.subspan(size));
      check(MatMult(outer_.inner(), point, field));
      outer_.outerGradient(field);
      for (std::size_t i = 0, from = size; i < size; ++i) {
        for (std::size_t k = 1; k < dual_.stride; ++k) all[i * dual_.stride + k] = all[from++];
      }
    }
    putComponents(point, primal_, state);
  }

  void estimate(Vec state, Vec y) override { takeComponents(state, primal_, y); }

  void step(Vec state, Vec y, Vec next) override {
    if (u_ == nullptr) u_ = widened(y, dual_.count);
    takeComponents(state, dual_, u_);
    check(MatMultTranspose(outer_.inner(), u_, work(y)));
    combine(work(y), 1, y, -tau, work(y));
    a.resolvent(tau, work(y), ensureLike(x_, y));
    combine(work(y), 1 + theta_, x_, -theta_, y);
    check(MatMult(outer_.inner(), work(y), ensureLike(field_, u_)));
    combine(u_, 1, u_, sigma_, field_);
    outer_.dualResolvent(sigma_, u_);
    putComponents(x_, primal_, next);
    putComponents(u_, dual_, next);
  }

  Vec dual(Vec state) override {
    if (constants_.beta > 0) return nullptr;
    if (u_ == nullptr) u_ = createImage(outer_.inner());
    takeComponents(state, dual_, u_);
    return u_;
  }

  double residual(Vec state, Vec y, Vec /*next*/) override {
    if (constants_.beta > 0) return norm(gradientAt(y)) / lipschitzOfSum(constants_);
    a.apply(y, x_);
    check(MatMultTranspose(outer_.inner(), dual(state), work(y)));
    const double imbalance = normOfSum(x_, work(y));
    const double gap = outer_.gap(y, u_);
    return constants_.alpha * theory::forceOfGap(constants_, imbalance, gap, norm(y));
  }

  // An error in the resolvent slows the iteration, but the gradient is exact.
  [[nodiscard]] double inexactness() const override { return 0; }

  double initialBound(Vec state, Vec reference, Vec scratch) override {
    if (constants_.beta == 0) return notMeasured;
    estimate(state, scratch);
    return std::hypot(1, tau / constants_.beta) * distance(scratch, reference);
  }

 private:
  Composite& outer_;
  Constants constants_;
  Components primal_;
  Components dual_;
  double sigma_;
  double theta_;
  Vector x_;
  Vector u_;
  Vector field_;
};

}  // namespace

MethodType pdhg() {
  return {.name = "pdhg",
          .summary = "primal-dual hybrid gradient",
          .theory = &theory::pdhg,
          .needs = {.applyA = true, .applyB = true, .resolventA = true, .compositeB = true},
          .create = construct<Pdhg>,
          .contractive = false,
          .takesKinks = true,
          .iteration = Iteration::primalDual};
}

}  // namespace cosplit::methods
