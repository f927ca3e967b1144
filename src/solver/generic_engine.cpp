#include "solver/generic_engine.hpp"

#include "petsc/vectors.hpp"
#include "solver/embedded.hpp"

namespace cosplit {
namespace {

class GenericEngine final : public Engine {
 public:
  GenericEngine(const Splitting& splitting, Method& method, Vec scratch, Vec origin)
      : splitting_(splitting), method_(method), y_(scratch), origin_(origin) {}

  [[nodiscard]] int blockLength() const override { return 1; }

  void load(Vec state, std::int64_t iteration, Vec reference) override {
    home_ = x_ = state;
    next_ = ensureLike(spare_, state);
    iteration_ = iteration;
    reference_ = reference;
  }

  void advance(std::span<Measurement> wanted, double accuracy) override {
    method_.requestAccuracy(accuracy);
    for (Measurement& measurement : wanted) {
      if (!nextIsKnown_) takeStep();
      for (; iteration_ < measurement.iteration; ++iteration_) {
        std::swap(x_, next_);
        takeStep();
      }
      measure(measurement);
    }
  }

  // It takes the coming step, into a vector that is thrown away.
  void prepare(std::span<const Measurement> wanted) override {
    Vec x = wanted.back().iteration > iteration_ ? next_ : x_;
    if (x == next_ && !nextIsKnown_) return;
    splitting_.a->rehearse(true);
    method_.estimate(x, y_);
    method_.step(x, y_, ensureLike(discarded_, x));
    method_.residual(x, y_, discarded_);
    if (wanted.back().detailed) static_cast<void>(splitting_.objective(y_));
    splitting_.a->rehearse(false);
  }

  void storeState() override {
    if (x_ == home_) return;
    check(VecSwap(x_, next_));
    std::swap(x_, next_);
  }

 private:
  void takeStep() {
    method_.estimate(x_, y_);
    method_.step(x_, y_, next_);
    nextIsKnown_ = true;
  }

  void measure(Measurement& measurement) const {
    measurement.residual = method_.residual(x_, y_, next_);
    measurement.stateNorm = method_.stateNorm(x_);
    measurement.estimateNorm = norm(y_);
    if (origin_ != nullptr) measurement.solutionNorm = normOfSum(y_, origin_);
    measurement.inexact = method_.inexactness();
    if (!measurement.detailed) return;
    measurement.objective = objectiveAt(splitting_, method_, y_);
    if (reference_ != nullptr) measurement.error = distance(y_, reference_);
  }

  const Splitting& splitting_;
  Method& method_;
  Vec y_;
  Vec origin_;
  Vec home_ = nullptr;
  Vector spare_;
  Vector discarded_;
  Vec x_ = nullptr;  // x_ and next_ take turns in home_ and spare_
  Vec next_ = nullptr;
  Vec reference_ = nullptr;
  std::int64_t iteration_ = 0;
  bool nextIsKnown_ = false;
};

}  // namespace

std::unique_ptr<Engine> createGenericEngine(const Splitting& splitting, Method& method, Vec scratch,
                                            Vec origin) {
  return std::make_unique<GenericEngine>(splitting, method, scratch, origin);
}

}  // namespace cosplit
