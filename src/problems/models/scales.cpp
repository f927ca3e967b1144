#include "problems/models/scales.hpp"

#include <numeric>

#include "arrays/median.hpp"
#include "kernels/losses/loss.hpp"
#include "operators/random.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "problems/models/weights.hpp"

namespace cosplit {
namespace {

double normOfObserved(Vec data) {
  if (const double all = norm(data); !std::isnan(all)) return all;
  double squares = 0;
  for (const double value : Reading(data)) squares += std::isnan(value) ? 0 : value * value;
  return std::sqrt(sumOver(commOf(data), squares));
}

// For a matrix, from one seeded probe.
double meanDiagonalOf(const Regularised& problem) {
  if (problem.blur) {
    const std::vector<double>& taps = problem.blur->kernel.values;
    return std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
  }
  if (!problem.forward) return 1;
  const Vector probe = createArgument(problem.forward->matrix);
  Random(0, Random::Stream::probe).addNormal(probe, 1);
  return std::pow(coarsened(norm(imageUnder(problem.forward->matrix, probe)) / norm(probe)), 2);
}

double typicalCurvatureOf(const Regularised& problem, double deviation) {
  const kernels::Loss& loss = kernels::lossNamed(problem.loss.name);
  if (loss.facts.leastCurvature == loss.facts.mostCurvature) return loss.facts.mostCurvature;
  const Reading z(problem.data.values);
  const double level = medianOf(problem.data.values, [&](std::size_t i) {
                         return z[i] != 0 ? std::abs(z[i]) : NAN;
                       }).value_or(1);
  const double step = typicalStep(problem.data, 0, 0).size;
  return loss.typicalCurvature(std::min(step > 0 ? step : level, deviation), level,
                               problem.loss.scale);
}

}  // namespace

Scales::Scales(const Regularised& problem, double highest, const Centred& centred,
               const Array& data)
    : data_{data.shape, Vector::share(data.values)},
      loss_(problem.loss),
      weight_(typicalWeight(problem.weights)),
      ridge_(problem.ridge),
      gain_(std::sqrt(highest)),
      diagonal_(meanDiagonalOf(problem)),
      rootOfValues_(std::sqrt(static_cast<double>(problem.unknown.size()))),
      spread_(centred.spread),
      size_(normOfObserved(centred.data.values)),
      typicalCurvature_(weight_ * typicalCurvatureOf(problem, spread_ * gain_ / rootOfValues_)),
      leastDelta_(problem.hasOperator() || kernels::lossNamed(loss_.name).facts.robust
                      ? quietStep(centred.data) / gain_
                      : 0) {}

const std::vector<double>& Scales::steps() const {
  if (!steps_) steps_ = meanStepsOf(data_);
  return *steps_;
}

double Scales::outlierLength() const {
  if (!(size_ > 30 * gain_ * spread_) || steps().empty()) return unbounded;
  return 100 * std::max(spread_ / rootOfValues_, steps().back() / gain_);
}

double Scales::level() const {
  if (!level_) {
    double sum = 0;
    for (const double value : Reading(data_.values)) sum += std::isnan(value) ? 0 : std::abs(value);
    level_ = sumOver(commOf(data_.values), sum) / static_cast<double>(data_.shape.size());
  }
  return *level_ > 0 ? *level_ : 1;
}

double Scales::curvatureAt(double step) const {
  return weight_ * kernels::lossNamed(loss_.name)
                       .typicalCurvature(step > 0 ? step : level(), level(), loss_.scale);
}

// The smoothest channel is the slowest to converge. But one that χ would move a hundred times as
// far as its neighbours lie apart is as good as flat already.
double Scales::stepAt(double chi) const {
  if (steps().empty()) return 0;
  return *std::find_if(steps_->begin(), steps_->end() - 1,
                       [&](double step) { return 100 * step * gain_ * curvatureAt(step) >= chi; });
}

double Scales::deviation(double chi) const {
  return stepAt(chi) > 0 ? roughness(chi) : level() / gain_;
}

double Scales::curvature(double chi) const {
  const kernels::LossFacts& facts = kernels::lossNamed(loss_.name).facts;
  return facts.leastCurvature == facts.mostCurvature ? weight_ * facts.mostCurvature
                                                     : curvatureAt(stepAt(chi));
}

// All lengths here are norms over the unknown. δ is no more than all that the data varies by, and
// no less than rounding lets a solve resolve.
void Scales::setTolerances(Problem& problem, double chi, bool withSpread) const {
  const double variation = size_ / gain_;
  const double delta =
      chi > 0 ? std::clamp(rootOfValues_ * chi / (typicalCurvature_ * diagonal_ + ridge_),
                           1e-8 * std::min(spread_, variation), variation)
              : 0;
  const double spread = delta > 0 ? std::clamp(spread_, delta / 100, 1000 * delta) : spread_;
  if (withSpread) problem.spread = spread;
  if (chi > 0) problem.gradientScale = 10 * rootOfValues_ * chi;
  // Without a prior, the objective goes by the loss at the size of what varies.
  problem.objectiveScale =
      delta > 0
          ? rootOfValues_ * chi * std::max(std::min(delta, 3 * spread), rootOfValues_ * leastDelta_)
          : typicalCurvature_ * std::pow(gain_ * spread, 2);
}

}  // namespace cosplit
