// Peaceman-Rachford splitting, and Douglas-Rachford, which moves half as far.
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

  [[nodiscard]] double amplification() const override { return 2; }
};

}  // namespace

MethodType prs() {
  return {.name = "prs",
          .summary = "Peaceman-Rachford",
          .theory = &theory::prs,
          .needs = Rachford::needs,
          .create = construct<Relaxed<2>>,
          .takesKinks = true};
}

MethodType drs() {
  return {.name = "drs",
          .summary = "Douglas-Rachford",
          .theory = &theory::drs,
          .needs = Rachford::needs,
          .create = construct<Relaxed<1>>,
          .takesKinks = true};
}

}  // namespace cosplit::methods
