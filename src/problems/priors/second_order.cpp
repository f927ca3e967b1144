// Second differences, which leave ramps and planes as they are.
#include "problems/engines/exact_trend.hpp"
#include "problems/engines/image_path.hpp"
#include "problems/engines/trend_resolvent.hpp"

namespace cosplit {
namespace {

constexpr Orders orders{.first = false, .second = true};

// Splitting L off would take ever more iterations the longer the straight pieces are.
Analysis onGrid(const Regularised& problem, Convolution& convolution, const Window& window) {
  Analysis analysis = variationOnGrid(orders, problem, convolution, window);
  if (convolution.grid().shape().allRows() > 1 || problem.coupledChannels() > 1) return analysis;
  Vec steps = problem.spacing.steps;
  analysis.symbol.reset();
  analysis.resolvent =
      createTrendResolvent(convolution.grid(), window.columns,
                           steps != nullptr ? ofFirstChannel(whole(steps), problem.unknown.channels)
                                            : std::vector<double>());
  return analysis;
}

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
  PriorType type = variationNamed<orders>("tv2");
  type.onGrid = onGrid;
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
