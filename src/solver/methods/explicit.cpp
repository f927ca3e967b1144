// The explicit algorithm: gradient descent on the sum.
#include "petsc/vectors.hpp"
#include "solver/methods/methods.hpp"

namespace cosplit::methods {
namespace {

class Explicit final : public Method {
 public:
  using Method::Method;

  void step(Vec x, Vec /*y*/, Vec next) override { combine(next, 1, x, -tau, gradientAt(x)); }
};

}  // namespace

MethodType ea() {
  return {.name = "ea",
          .summary = "explicit steps on the sum",
          .theory = &theory::ea,
          .needs = {.applyA = true, .applyB = true},
          .create = construct<Explicit>,
          .iteration = Iteration::explicitStep};
}

}  // namespace cosplit::methods
