#include "terms/loss_term.hpp"

#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

Traits traitsOf(const kernels::LossFacts& facts, Vec data, Vec weights) {
  double least = 1;
  double most = 1;
  if (weights != nullptr) {
    check(VecMin(weights, nullptr, &least));
    check(VecMax(weights, nullptr, &most));
  }
  const bool smooth = std::isfinite(facts.mostCurvature);
  return {.cocoercivity = 1 / (most * facts.mostCurvature),
          .monotonicity = least * facts.leastCurvature,
          .gradient = true,
          .hasApply = smooth,
          .hasResolvent = true,
          .hasValue = true,
          .offset = most * (smooth ? norm(data) : std::sqrt(static_cast<double>(sizeOf(data)))),
          .provenance = Provenance::proven};
}

}  // namespace

LossTerm::LossTerm(const kernels::Loss& loss, double scale, Vec data, Vec weights)
    : Function(traitsOf(loss.facts, data, weights)),
      loss_(loss),
      scale_(scale),
      data_(Vector::share(data)),
      weights_(Vector::share(weights)),
      dataNorm_(norm(data)) {}

template <class Work>
auto LossTerm::withSamples(Work work) const {
  const Reading z(data_);
  const Reading w(weights_ != nullptr ? weights_ : data_);
  return work(
      kernels::Samples{z.data(), weights_ != nullptr ? w.data() : nullptr, z.size(), scale_});
}

void LossTerm::apply(Vec t, Vec out) {
  withSamples([&](const auto& all) { loss_.slope(all, Reading(t).data(), Writing(out).data()); });
}

void LossTerm::resolvent(double tau, Vec s, Vec out) {
  withSamples(
      [&](const auto& all) { loss_.resolvent(all, tau, Reading(s).data(), Writing(out).data()); });
}

double LossTerm::value(Vec t) {
  // What a transform leaves of an exact 0 must not explain a count.
  double largest = 0;
  if (loss_.facts.counts) check(VecNorm(t, NORM_INFINITY, &largest));
  return sumOver(commOf(t), withSamples([&](kernels::Samples all) {
                   if (loss_.facts.counts) all.scale = 8 * PETSC_MACHINE_EPSILON * largest;
                   return loss_.value(all, Reading(t).data());
                 }));
}

double LossTerm::dualGauge(Vec dual) const {
  return maxOver(commOf(dual), withSamples([&](const auto& all) {
                   return loss_.dualGauge(all, Reading(dual).data());
                 }));
}

double LossTerm::fenchelGap(Vec t, Vec dual, double share) const {
  return sumOver(commOf(t), withSamples([&](const auto& all) {
                   return loss_.gap(all, Reading(t).data(), Reading(dual).data(), share);
                 }));
}

void LossTerm::trim(Vec t, double length) const {
  if (!loss_.facts.robust) return;
  const double limit = std::max(length, scale_);
  const Reading z(data_);
  const Writing values(t);
  for (std::size_t i = 0; i < z.size(); ++i)
    values[i] = std::clamp(values[i], z[i] - limit, z[i] + limit);
}

void LossTerm::confine(Vec dual) const {
  if (weights_ == nullptr) return;
  const Reading w(weights_);
  const Writing values(dual);
  for (std::size_t i = 0; i < w.size(); ++i) values[i] = w[i] > 0 ? values[i] : 0;
}

}  // namespace cosplit
