#include "terms/group_huber.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr std::size_t blockLength = 256;
using PerGroup = std::array<double, blockLength>;

Huber effective(const Analysis& analysis, Huber huber) {
  const bool idle = huber.chi * analysis.normSquared * analysis.largestWeight == 0;
  return huber.mu == 0 && idle ? Huber{0, 1, huber.epsilon} : huber;
}

Traits traitsOf(const Analysis& analysis, Huber huber) {
  const double weight = analysis.largestWeight;
  return {.cocoercivity =
              1 / (huber.chi * weight * weight / (huber.mu * analysis.shortest) + huber.epsilon),
          .gradient = true,
          .hasApply = huber.mu > 0,
          .hasResolvent = true,
          .hasValue = true,
          .roundoff = 8,
          .provenance = Provenance::proven};
}

}  // namespace

struct GroupHuber::Block {
  /// Calls visit(group, place in the field, 1 or 0 for whether it counts), component by component.
  template <class Visit>
  void forEachCoefficient(Visit visit) const {
    const std::size_t size = analysis.groupSize;
    const std::size_t run = analysis.run;
    for (std::size_t k = 0; k < size; ++k) {
      const std::size_t start = (first - first % run) * size + k * run + first % run;
      if (!analysis.mask) {
        for (std::size_t i = 0; i < count; ++i) visit(i, start + i * size, 1.0);
        continue;
      }
      const double* mask = analysis.mask(first / run, k) + first % run;
      for (std::size_t i = 0; i < count; ++i) visit(i, start + i, mask[i]);
    }
  }

  [[nodiscard]] PerGroup products(const double* a, const double* b) const {
    PerGroup sums{};
    forEachCoefficient(
        [&](auto i, auto place, double counts) { sums[i] += counts * a[place] * b[place]; });
    return sums;
  }

  /// Calls visit(group, its function). With a weight w, that is χw·φ_{μ/w}.
  template <class Visit>
  void forEachGroup(Visit visit) const {
    const Huber h = huber;
    if (weights != nullptr) {
      for (std::size_t i = 0; i < count; ++i)
        visit(i, Huber{h.chi * weights[i], weights[i] > 0 ? h.mu / weights[i] : 0, h.epsilon});
    } else if (lengths != nullptr) {
      for (std::size_t i = 0; i < count; ++i) visit(i, Huber{h.chi, h.mu * lengths[i], h.epsilon});
    } else {
      for (std::size_t i = 0; i < count; ++i) visit(i, h);
    }
  }

  const Analysis& analysis;
  Huber huber;
  std::size_t first = 0;
  std::size_t count = 0;
  const double* weights = nullptr;
  const double* lengths = nullptr;
};

GroupHuber::GroupHuber(std::shared_ptr<Analysis> analysis, Huber huber)
    : Function(traitsOf(*analysis, effective(*analysis, huber))),
      analysis_(std::move(analysis)),
      huber_(effective(*analysis_, huber)) {}

template <class Visit>
void GroupHuber::forEachBlock(Vec field, Visit visit) const {
  const Analysis& analysis = *analysis_;
  const Reading weights(analysis.weights != nullptr ? analysis.weights : field);
  const Reading lengths(analysis.lengths != nullptr ? analysis.lengths : field);
  const std::size_t groups = localSizeOf(field) / analysis.groupSize;
  for (Block block{analysis, huber_}; block.first < groups; block.first += block.count) {
    const std::size_t left =
        analysis.mask ? analysis.run - block.first % analysis.run : groups - block.first;
    block.count = std::min(blockLength, left);
    if (analysis.weights != nullptr) block.weights = &weights[block.first];
    if (analysis.lengths != nullptr) block.lengths = &lengths[block.first];
    visit(block);
  }
}

template <class Factor>
void GroupHuber::scale(Vec field, Vec out, double outside, Factor factor) const {
  const Reading from(field);
  const Writing to(out);
  forEachBlock(field, [&, d = from.data(), result = to.data()](const Block& block) {
    PerGroup each = block.products(d, d);
    block.forEachGroup([&](auto i, Huber h) { each[i] = factor(h, std::sqrt(each[i])); });
    block.forEachCoefficient([&](auto i, auto place, double counts) {
      result[place] = (counts * each[i] + (1 - counts) * outside) * d[place];
    });
  });
}

void GroupHuber::solve(const Huber::Equation& equation, Vec field, Vec out) const {
  scale(field, out, equation.c > 0 ? equation.ofPoint / equation.c : 0,
        [equation](Huber h, double length) { return h.solve(equation, length); });
}

void GroupHuber::confine(Vec dual) const {
  if (!analysis_->mask && analysis_->weights == nullptr) return;
  scale(dual, dual, 0, [](Huber h, double) { return h.chi + h.epsilon > 0 ? 1.0 : 0.0; });
}

void GroupHuber::reflectIntoDomain(Vec dual) const {
  scale(dual, dual, 0, [](Huber h, double length) {
    return length > h.chi ? std::max(0.0, 2 * h.chi / length - 1) : 1;
  });
}

void GroupHuber::trim(Vec field, double length) const {
  if (huber_.epsilon > 0) return;
  scale(field, field, 1,
        [length](Huber h, double own) { return std::min(1.0, std::max(length, h.mu) / own); });
}

double GroupHuber::value(Vec field) {
  const Reading d(field);
  long double sum = 0;
  forEachBlock(field, [&](const Block& block) {
    PerGroup each = block.products(d.data(), d.data());
    block.forEachGroup([&](auto i, Huber h) { each[i] = h.value(std::sqrt(each[i])); });
    sum += std::reduce(each.begin(), each.end());
  });
  return sumOver(commOf(field), static_cast<double>(sum));
}

double GroupHuber::dualGauge(Vec dual) const {
  if (huber_.epsilon > 0) return 0;
  const Reading u(dual);
  double most = 0;
  forEachBlock(dual, [&](const Block& block) {
    const PerGroup squares = block.products(u.data(), u.data());
    block.forEachGroup([&](auto i, Huber h) {
      if (squares[i] > most * h.chi * h.chi) most = squares[i] / (h.chi * h.chi);
    });
  });
  return std::sqrt(maxOver(commOf(dual), most));
}

double GroupHuber::fenchelGap(Vec field, Vec dual, double share) const {
  const Reading d(field);
  const Reading u(dual);
  double sum = 0;
  forEachBlock(field, [&](const Block& block) {
    const PerGroup ofField = block.products(d.data(), d.data());
    const PerGroup mixed = block.products(d.data(), u.data());
    PerGroup each{};
    if (huber_.mu + huber_.epsilon > 0) {
      each = block.products(u.data(), u.data());
      block.forEachGroup(
          [&](auto i, Huber h) { each[i] = h.conjugate(share * std::sqrt(each[i])); });
    }
    block.forEachGroup([&](auto i, Huber h) {
      each[i] = std::max(0.0, h.value(std::sqrt(ofField[i])) + each[i] - share * mixed[i]);
    });
    sum += std::reduce(each.begin(), each.end());
  });
  return sumOver(commOf(field), sum);
}

double GroupHuber::slope() const {
  PetscInt rows = 0;
  check(MatGetSize(analysis_->matrix, &rows, nullptr));
  const double groups = static_cast<double>(rows) / static_cast<double>(analysis_->groupSize);
  return huber_.chi * analysis_->largestWeight * std::sqrt(analysis_->normSquared * groups);
}

}  // namespace cosplit
