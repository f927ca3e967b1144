// Second differences, which leave ramps and planes as they are.
#include "problems/engines/exact_trend.hpp"
#include "problems/engines/image_path.hpp"

namespace cosplit {
namespace {

// Straight pieces of n samples take a χ of about n^1.5, and bend by about n^−2.5 a sample.
PenaltyRange rangeOfTrends(const Regularised& problem) {
  PenaltyRange range = usualRange(problem);
  if (!problem.unknown.isSeries()) {
    range.start = {2 * range.start.chi, range.start.mu / 2};
    range.mostChi = 65536;
    return range;
  }
  return {.firstChi = 1,
          .lastChi = 65536,
          .chis = 33,
          .mu = {1e-4},
          .leastChi = range.leastChi,
          .mostChi = 1e14,
          .leastMu = 1e-24,
          .start = problem.hasOperator() ? Penalty{16, 0.02} : Penalty{256, 1e-3},
          .octaves = 2,
          .muPower = -5.0 / 3};
}

}  // namespace

PriorType secondOrderPrior() {
  static constexpr Orders orders{.first = false, .second = true};
  PriorType type = variationNamed<orders>("tv2");
  type.range = rangeOfTrends;
  type.isTuned = [](const PriorSpec&, const Shape& shape) {
    return shape.isSignal() || hasAllAxes(shape);
  };
  type.createFastPath = [](const TwoTerms& terms) {
    return terms.data.shape.isSignal() ? createExactTrend(terms) : createImagePath(terms, orders);
  };
  return type;
}

}  // namespace cosplit
