// Peaceman-Rachford splitting, and Douglas-Rachford, which moves half as far.
#include <cmath>

#include "solver/balance.hpp"
#include "solver/methods/methods.hpp"
#include "solver/methods/rachford.hpp"

namespace cosplit::methods {
namespace {

template <int relaxation>
class Relaxed final : public Rachford {
 public:
  using Rachford::Rachford;

  void step(Vec x, Vec y, Vec next) override {
    combine(work(x), 2, y, -1, x);
    a.resolvent(tau, work(x), next);
    combine(next, 1, next, -1, y);
    combine(next, 1, x, relaxation, next);
  }

  double rebalance(Vec x, std::pair<double, double> allowed) override {
    const Vector y = duplicate(x);
    const Vector next = duplicate(x);
    const Vector nextY = duplicate(x);
    estimate(x, y);
    step(x, y, next);
    estimate(next, nextY);
    StepNorms norms = stepNormsOf(x, y, next, nextY);
    // Unlike ‖x‖, this does not depend on an offset.
    norms.state = std::pow(distance(x, y), 2);
    const double factor = factorFor(norms, 0, 1);
    if (tau / factor < allowed.first || tau / factor > allowed.second) return tau;
    combine(x, 1 / factor, x, 1 - 1 / factor, y);
    return tau / factor;
  }

  [[nodiscard]] double amplification() const override { return 2; }
};

}  // namespace

MethodType prs() {
  return {.name = "prs",
          .summary = "Peaceman-Rachford",
          .theory = &theory::prs,
          .needs = Rachford::needs,
          .create = construct<Relaxed<2>>,
          .takesKinks = true,
          .iteration = Iteration::peaceman,
          // At ρ = 0 it barely damps what only B sees, which the estimate leaves out.
          .needsRate = true};
}

MethodType drs() {
  return {.name = "drs",
          .summary = "Douglas-Rachford",
          .theory = &theory::drs,
          .needs = Rachford::needs,
          .create = construct<Relaxed<1>>,
          .takesKinks = true,
          .iteration = Iteration::douglas};
}

}  // namespace cosplit::methods
