// Peaceman-Rachford with a longer step on A than on B, which lets the smoothness of B speed it up.
// After Briceño-Arias and Roldán, arXiv:2601.12190.
#include <algorithm>

#include "solver/methods/methods.hpp"
#include "solver/methods/rachford.hpp"

namespace cosplit::methods {
namespace {

class Leveraged final : public Rachford {
 public:
  Leveraged(const Splitting& splitting, const Choice& choice)
      : Rachford(splitting, choice),
        stepOnA_(theory::leveragedStep(choice.constants, tau)),
        // An error in y grows in the first reflection, and the second contracts it again.
        amplification_((1 + stepOnA_ / tau) * choice.step.rate.factor),
        appliesB_(amplification_ > 16 && tau < choice.constants.beta && b.traits().hasApply) {
    if (appliesB_)
      amplification_ = (1 + stepOnA_ / choice.constants.beta) * choice.step.rate.factor;
  }

  void step(Vec x, Vec y, Vec next) override {
    Vec w = work(x);
    if (appliesB_) {
      b.apply(y, w);
      combine(w, 1, y, -stepOnA_, w);
    } else {
      combine(w, 1, y, -1, x);
      combine(w, 1, y, stepOnA_ / tau, w);
    }
    a.resolvent(stepOnA_, w, next);
    combine(w, 1, next, -1, w);
    combine(next, 1, next, tau / stepOnA_, w);
  }

  [[nodiscard]] double amplification() const override { return std::max(2.0, amplification_); }
  [[nodiscard]] Sensitivity sensitivity() const override {
    return {Method::sensitivity().magnification, stepOnA_};
  }

 private:
  double stepOnA_;
  double amplification_;
  // x − y is τ·By, of which a step far shorter than β leaves no digits.
  bool appliesB_;
};

}  // namespace

MethodType lprs() {
  return {.name = "lprs",
          .summary = "leveraged Peaceman-Rachford",
          .theory = &theory::lprs,
          .needs = Rachford::needs,
          .create = construct<Leveraged>,
          .takesKinks = true,
          .iteration = Iteration::leveraged};
}

}  // namespace cosplit::methods
