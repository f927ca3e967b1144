#include "terms/views.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

Traits traitsOf(std::span<const Summand> summands, Provenance provenance) {
  Traits all{.gradient = true,
             .hasApply = true,
             .hasResolvent = summands.size() == 1 && summands[0].map == nullptr &&
                             summands[0].term->traits().hasResolvent,
             .hasValue = true,
             .applyCost = 0,
             .resolventCost = summands[0].term->traits().resolventCost,
             .provenance = provenance};
  double lipschitz = 0;
  for (const Summand& summand : summands) {
    const Traits& own = summand.term->traits();
    lipschitz += summand.normSquared / own.cocoercivity;
    if (summand.map == nullptr) all.monotonicity += own.monotonicity;
    all.gradient = all.gradient && own.gradient;
    all.hasApply = all.hasApply && own.hasApply;
    all.hasValue = all.hasValue && own.hasValue;
    all.offset += std::sqrt(summand.normSquared) * own.offset;
    all.roundoff += own.roundoff + (summand.map != nullptr ? 8 : 0);
    all.applyCost += own.applyCost + (summand.map != nullptr ? 4 : 0);
    all.solvesLinearSystem = all.solvesLinearSystem || own.solvesLinearSystem;
  }
  all.cocoercivity = 1 / lipschitz;
  return all;
}

class View final : public Term {
 public:
  View(std::vector<Summand> summands, const Traits& traits)
      : Term(traits), summands_(std::move(summands)) {}

  void apply(Vec x, Vec out) override {
    check(VecZeroEntries(out));
    for (const Summand& summand : summands_) {
      const Vector image = imageUnder(summand.map, x);
      const Vector gradient = duplicate(image);
      summand.term->apply(image, gradient);
      addTransposed(summand, 1, gradient, out);
    }
  }
  void resolvent(double tau, Vec x, Vec out) override {
    summands_.front().term->resolvent(tau, x, out);
  }
  double value(Vec x) override { return valueOf(summands_, x); }

  void requestAccuracy(double error) override {
    for (const Summand& summand : summands_) summand.term->requestAccuracy(error);
  }
  [[nodiscard]] double resolventError() const override {
    double sum = 0;
    for (const Summand& summand : summands_) sum += summand.term->resolventError();
    return sum;
  }
  void forget() override {
    for (const Summand& summand : summands_) summand.term->forget();
  }
  void setOptionsPrefix(const InnerPrefix& prefix) override {
    for (const Summand& summand : summands_) summand.term->setOptionsPrefix(prefix);
  }
  KspHandle* innerKsp() override { return summands_.front().term->innerKsp(); }

 private:
  std::vector<Summand> summands_;
};

template <class Adjust>
Splitting viewsOf(const std::shared_ptr<const Summation>& summation, Adjust adjust) {
  const std::span<const Summand> all = summation->summands();
  const auto viewOf = [&](std::span<const Summand> some) {
    Traits traits = traitsOf(some, summation->provenance());
    adjust(traits, some.data() == all.data());
    return std::make_shared<View>(std::vector(some.begin(), some.end()), traits);
  };
  return {.name = "summands",
          .a = viewOf(all.first(1)),
          .b = viewOf(all.subspan(1)),
          .summation = summation};
}

}  // namespace

void addTransposed(const Summand& summand, double weight, Vec y, Vec out) {
  if (summand.map == nullptr) return combine(out, 1, out, weight, y);
  combine(out, 1, out, weight, adjointImage(summand.map, y));
}

double valueOf(std::span<const Summand> summands, Vec x) {
  double sum = 0;
  for (const Summand& summand : summands) {
    if (!summand.term->traits().hasValue) return notMeasured;
    sum += summand.term->value(imageUnder(summand.map, x));
  }
  return sum;
}

std::shared_ptr<Term> termOf(std::vector<Summand> summands, Provenance provenance) {
  const Traits traits = traitsOf(summands, provenance);
  return std::make_shared<View>(std::move(summands), traits);
}

Splitting viewsOf(const std::shared_ptr<const Summation>& summation) {
  return viewsOf(summation, [](Traits&, bool) {});
}

Splitting embeddedViewsOf(const std::shared_ptr<const Summation>& summation,
                          std::shared_ptr<Embedding> embedding, double monotonicity) {
  Splitting splitting = viewsOf(summation, [=](Traits& traits, bool first) {
    traits.hasApply = traits.hasResolvent = false;
    traits.monotonicity = first ? monotonicity : 0;
  });
  splitting.embedding = std::move(embedding);
  return splitting;
}

std::shared_ptr<const Summation> summationOf(const Splitting& splitting) {
  if (splitting.summation) return splitting.summation;
  auto summation = std::make_shared<Summation>();
  summation->add({splitting.a});
  summation->add({splitting.b});
  return summation;
}

}  // namespace cosplit
