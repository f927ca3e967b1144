// Forward-backward splitting: an explicit step on one term, then the resolvent of the other.
#include "petsc/vectors.hpp"
#include "solver/methods/methods.hpp"

namespace cosplit::methods {
namespace {

template <bool forwardOnA>
class ForwardBackward final : public Method {
 public:
  using Method::Method;

  void step(Vec x, Vec /*y*/, Vec next) override {
    Vec moved = work(x);
    (forwardOnA ? a : b).apply(x, moved);
    combine(moved, 1, x, -tau, moved);
    (forwardOnA ? b : a).resolvent(tau, moved, next);
  }
};

}  // namespace

MethodType fbs() {
  return {.name = "fbs",
          .summary = "forward-backward, explicit on B",
          .theory = &theory::fbs,
          .needs = {.applyB = true, .resolventA = true},
          .create = construct<ForwardBackward<false>>,
          .iteration = Iteration::explicitOnB};
}

MethodType fbs2() {
  return {.name = "fbs2",
          .summary = "forward-backward, explicit on A",
          .theory = &theory::fbs2,
          .needs = {.applyA = true, .resolventB = true},
          .create = construct<ForwardBackward<true>>,
          .takesKinks = true,
          .iteration = Iteration::explicitOnA};
}

MethodType fbs3() {
  MethodType type = fbs();
  type.name = "fbs3";
  type.summary = "fbs on the problem's second splitting";
  type.skippedSplittings = 1;
  return type;
}

}  // namespace cosplit::methods
