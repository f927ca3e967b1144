#include "problems/scores/scores.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "arrays/neighbours.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/weights.hpp"
#include "problems/priors/prior_type.hpp"
#include "problems/scores/series.hpp"

namespace cosplit {
namespace {

// The sizes of differences of neighbours, by whether they touch a constant stretch.
struct Differences {
  std::vector<double> varying;
  std::vector<double> idle;
};

Differences sampleDifferences(const Array& data, Vec weights, int order, Vec positions) {
  // That many pairs, evenly spread, give the median to a few parts in a thousand.
  constexpr std::int64_t mostPairs = 1 << 18;
  // So many equal values are a stretch, and so wide a gap may lie between a pair.
  constexpr std::int64_t stretch = 32;
  const std::int64_t apart = data.shape.channels;
  const Neighbourhood z(data.values, 2 * stretch * apart);
  const Neighbourhood w(weights != nullptr ? weights : Vec{data.values}, stretch * apart);
  const Neighbourhood places(positions != nullptr ? positions : Vec{data.values}, stretch * apart);
  const auto weightAt = [&](std::int64_t i) { return weights != nullptr ? w[i] : 1; };
  const auto placeAt = [&](std::int64_t i) {
    return positions != nullptr ? places[i] : static_cast<double>(i);
  };
  const auto nearest = [&](std::int64_t from, std::int64_t step) {
    std::int64_t count = 1;
    while (std::isnan(z[from + count * step]) && count < stretch) ++count;
    return from + count * step;
  };
  const auto isConstant = [&](std::int64_t from, std::int64_t step) {
    std::int64_t count = 1;
    while (count < stretch && z[from + count * step] == z[from]) ++count;
    return count == stretch;
  };
  const auto touchesStretch = [&](std::int64_t i) {
    std::int64_t back = 0;
    while (back + 1 < stretch && z[i - (back + 1) * apart] == z[i]) ++back;
    return isConstant(i - back * apart, apart);
  };
  const Range owned = ownedRange(data.values);
  const std::int64_t pairs = data.shape.size() - apart;
  const std::int64_t taken = std::min(pairs, mostPairs);
  Differences found;
  for (std::int64_t pair = 0; pair < taken; ++pair) {
    const std::int64_t i = pair * pairs / taken - owned.begin;
    if (i < 0 || i >= owned.size()) continue;
    const std::int64_t next = nearest(i, apart);
    double size = std::abs(z[next] - z[i]);
    if (weights != nullptr) size *= std::sqrt(2 / (1 / w[i] + 1 / w[next]));
    if (const std::int64_t last = nearest(i, -apart); order == 2) {
      // A plane does not go on from the end of one row to the start of the next.
      const auto rowOf = [&](std::int64_t place) {
        return (owned.begin + place) / data.shape.rowSize();
      };
      if (!data.shape.isSeries() && rowOf(last) != rowOf(next)) continue;
      size = std::numbers::sqrt2 *
             std::abs(offLine({z[last], z[i], z[next]}, {placeAt(last), placeAt(i), placeAt(next)},
                              {weightAt(last), weightAt(i), weightAt(next)}));
    }
    if (std::isnan(size)) continue;
    (touchesStretch(i) || touchesStretch(next) ? found.idle : found.varying).push_back(size);
  }
  return found;
}

Differences differencesByMatrix(const Regularised& problem) {
  Differences found{problem.priorMatrix->sampleSizes(problem.data), {}};
  const double root = std::sqrt(typicalWeight(problem.weights));
  for (double& size : found.varying) size *= root;
  return found;
}

}  // namespace

double peakOf(Vec truth) {
  double least = 0;
  double most = 0;
  check(VecMin(truth, nullptr, &least));
  check(VecMax(truth, nullptr, &most));
  return most > least ? most - least : std::abs(most);
}

double psnrOf(Vec solution, Vec truth) {
  return 20 * std::log10(peakOf(truth) * std::sqrt(static_cast<double>(sizeOf(truth))) /
                         distance(solution, truth));
}

double estimateNoise(const Regularised& problem) {
  const Array& data = problem.data;
  MPI_Comm comm = commOf(data.values);
  const bool byMatrix = problem.priorMatrix && data.shape == problem.unknown &&
                        problem.priorMatrix->columns() == data.shape.pixels();
  const Differences own =
      byMatrix ? differencesByMatrix(problem)
               : sampleDifferences(data, problem.weights, vanishingMomentsOf(problem),
                                   problem.spacing.positions);
  std::vector<double> sizes = gatheredFromAll<double>(comm, own.varying);
  // Steps without noise have next to no others.
  constexpr std::size_t fewest = 32;
  const std::vector<double> idle = gatheredFromAll<double>(comm, own.idle);
  if (sizes.size() < fewest || 2 * std::ranges::count(sizes, 0.0) > std::ssize(sizes))
    sizes.insert(sizes.end(), idle.begin(), idle.end());
  if (sizes.empty()) return 0;
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  const double median =
      (*middle + (sizes.size() % 2 == 1 ? *middle : *std::max_element(sizes.begin(), middle))) / 2;
  const auto count = static_cast<double>(sizes.size());
  const double equal = static_cast<double>(std::ranges::count(sizes, 0.0)) / count;
  if (equal < 0.1) return median / (0.6745 * std::numbers::sqrt2);
  std::ranges::sort(sizes);
  const auto firstStep = std::ranges::upper_bound(sizes, 0.0);
  // These are more likely steps than noise.
  if (equal > 0.95)
    return std::reduce(sizes.begin(), sizes.end()) / count / (2 * std::numbers::inv_sqrtpi);
  // The median of coarsely rounded data leaps from one unit to the next, but the mean square does
  // not.
  const auto end = std::ranges::upper_bound(sizes, std::max(2.5 * *firstStep, 5 * median));
  return std::sqrt(std::inner_product(sizes.begin(), end, sizes.begin(), 0.0) /
                   (2 * static_cast<double>(end - sizes.begin())));
}

double sureOf(Vec solution, Vec data, double sigma, double degreesOfFreedom, Vec weights) {
  const Reading x(solution);
  const Reading z(data);
  const Reading w(weights != nullptr ? weights : data);
  double sum = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double squared = (x[i] - z[i]) * (x[i] - z[i]);
    if (!std::isnan(z[i])) sum += (weights != nullptr ? w[i] * squared : squared) - sigma * sigma;
  }
  return sumOver(commOf(data), sum) + 2 * sigma * sigma * degreesOfFreedom;
}

}  // namespace cosplit
