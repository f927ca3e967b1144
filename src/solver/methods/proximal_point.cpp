// The proximal point algorithm: the resolvent of the whole sum.
#include "solver/methods/methods.hpp"
#include "terms/newton_sum.hpp"

namespace cosplit::methods {
namespace {

class ProximalPoint final : public Method {
 public:
  ProximalPoint(const Splitting& splitting, const Choice& choice)
      : Method(splitting, choice), sum_(splitting.sum ? splitting.sum : createNewtonSum(a, b)) {}

  void step(Vec x, Vec /*y*/, Vec next) override { sum_->resolvent(tau, x, next); }

  void setOptionsPrefix(const std::string& prefix) override {
    sum_->setOptionsPrefix({prefix, "sum_"});
  }

  void requestAccuracy(double error) override { sum_->requestAccuracy(error); }
  [[nodiscard]] double inexactness() const override { return sum_->resolventError(); }

 private:
  std::shared_ptr<Term> sum_;
};

}  // namespace

MethodType ppa() {
  return {.name = "ppa",
          .summary = "proximal point",
          .theory = &theory::ppa,
          .needs = {.resolventOfSum = true},
          .create = construct<ProximalPoint>};
}

}  // namespace cosplit::methods
