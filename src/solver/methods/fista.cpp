// Nesterov's accelerated gradient method on the sum. The state of each value is the point w at
// which the gradient is taken, which is the estimate, and the last gradient step x.
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "solver/methods/methods.hpp"

namespace cosplit::methods {
namespace {

class Fista final : public Method {
 public:
  Fista(const Splitting& splitting, const Choice& choice)
      : Method(splitting, choice),
        constants_(choice.constants),
        rate_(choice.step.rate),
        width_(rate_.contracts() ? 2 : 3) {}

  Vector createState(Vec model) override { return widened(model, width_); }

  void lift(Vec point, Vec state) override {
    check(VecSet(state, 1));
    putComponents(point, {width_, 0}, state);
    putComponents(point, {width_, 1}, state);
  }

  void estimate(Vec state, Vec y) override { takeComponents(state, {width_, 0}, y); }

  void step(Vec state, Vec y, Vec next) override {
    Vec slope = gradientAt(y);
    Vec stepped = ensureLike(stepped_, y);
    Vec change = ensureLike(change_, y);
    combine(stepped, 1, y, -tau, slope);
    takeComponents(state, {width_, 1}, change);
    combine(change, 1, stepped, -1, change);
    const double weight = rate_.contracts() ? theory::momentum(constants_, tau)
                                            : scheduled(state, dot(slope, change) > 0, next);
    combine(change, 1, stepped, weight, change);
    putComponents(change, {width_, 0}, next);
    putComponents(stepped, {width_, 1}, next);
  }

  double residual(Vec /*state*/, Vec y, Vec /*next*/) override {
    return norm(work(y)) / lipschitzOfSum(constants_);
  }

  // From Nesterov's bound on the objective, and the extrapolation.
  double initialBound(Vec state, Vec reference, Vec scratch) override {
    const double weight = theory::momentum(constants_, tau);
    estimate(state, scratch);
    return (1 + weight + (weight > 0 ? weight / rate_.factor : 0)) *
           std::sqrt(1 + 1 / (tau * constants_.rho)) * distance(scratch, reference);
  }

 private:
  // At ρ = 0 the momentum grows, and starts afresh when it leads uphill. Its counter t is kept
  // as a third component, so that it is part of a checkpoint.
  double scheduled(Vec state, bool uphill, Vec next) const {
    double t = localSizeOf(state) > 0 ? Reading(state)[2] : 0;
    t = uphill ? 1 : maxOver(commOf(state), t);
    const double following = (1 + std::sqrt(1 + 4 * t * t)) / 2;
    check(VecSet(next, following));
    return (t - 1) / following;
  }

  Constants constants_;
  Rate rate_;
  std::size_t width_;
  Vector stepped_;
  Vector change_;
};

}  // namespace

MethodType fista() {
  return {.name = "fista",
          .summary = "accelerated gradient steps on the sum",
          .theory = &theory::fista,
          .needs = {.applyA = true, .applyB = true, .compositeB = true},
          .create = construct<Fista>,
          .contractive = false,
          .speedOverBound = 2,
          .iteration = Iteration::momentum};
}

}  // namespace cosplit::methods
