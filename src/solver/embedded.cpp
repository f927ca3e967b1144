#include "solver/embedded.hpp"

namespace cosplit {
namespace {

class Embedded final : public Method {
 public:
  Embedded(const Splitting& splitting, const Choice& choice)
      : Method(splitting, choice),
        space_(*splitting.embedding),
        inner_(choice.type->create(splitting, choice)),
        estimate_(space_.create()) {}

  Vector createState(Vec /*model*/) override { return inner_->createState(estimate_); }

  void lift(Vec point, Vec state) override {
    space_.embed(point, estimate_);
    inner_->lift(estimate_, state);
  }

  void estimate(Vec state, Vec y) override {
    inner_->estimate(state, estimate_);
    space_.extract(estimate_, y);
  }

  void step(Vec state, Vec /*y*/, Vec next) override { inner_->step(state, estimate_, next); }
  double residual(Vec state, Vec /*y*/, Vec next) override {
    return inner_->residual(state, estimate_, next);
  }

  double stateNorm(Vec state) override { return inner_->stateNorm(state); }

  Vec whole() override { return estimate_; }
  std::vector<Vector> duals(Vec state) override { return inner_->duals(state); }
  Vector portable(Vec state) override { return inner_->portable(state); }
  void adopt(Vec portable, Vec state) override { inner_->adopt(portable, state); }

  double initialBound(Vec state, Vec reference, Vec /*scratch*/) override {
    space_.embed(reference, estimate_);
    return inner_->initialBound(state, estimate_, work(estimate_));
  }

  void requestAccuracy(double error) override { inner_->requestAccuracy(error); }
  [[nodiscard]] double inexactness() const override { return inner_->inexactness(); }
  [[nodiscard]] Sensitivity sensitivity() const override { return inner_->sensitivity(); }
  void setOptionsPrefix(const std::string& prefix) override { inner_->setOptionsPrefix(prefix); }

 private:
  Embedding& space_;
  std::unique_ptr<Method> inner_;
  Vector estimate_;  // in the larger space
};

}  // namespace

double objectiveAt(const Splitting& splitting, Method& method, Vec y) {
  return splitting.summation && splitting.embedding ? splitting.summation->value(method.whole())
                                                    : splitting.objective(y);
}

std::unique_ptr<Method> createMethod(const Splitting& splitting, const Choice& choice) {
  if (splitting.embedding) return std::make_unique<Embedded>(splitting, choice);
  return choice.type->create(splitting, choice);
}

}  // namespace cosplit
