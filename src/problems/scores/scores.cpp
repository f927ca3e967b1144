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

// Looks along the order of storage, within one channel.
class Walk {
 public:
  explicit Walk(const Regularised& problem)
      : problem_(problem),
        apart_(problem.data.shape.channels),
        z_(problem.data.values, 2 * stretch * apart_),
        weights_(orData(problem.weights), stretch * apart_),
        places_(orData(problem.spacing.positions), stretch * apart_) {}

  // The next value in that direction that is no gap.
  [[nodiscard]] std::int64_t nearest(std::int64_t from, std::int64_t direction) const {
    std::int64_t count = 1;
    while (std::isnan(z_[from + count * direction * apart_]) && count < stretch) ++count;
    return from + count * direction * apart_;
  }

  [[nodiscard]] bool touchesStretch(std::int64_t i) const {
    std::int64_t back = 0;
    while (back + 1 < stretch && z_[i - (back + 1) * apart_] == z_[i]) ++back;
    std::int64_t count = 1;
    while (count < stretch && z_[i + (count - back) * apart_] == z_[i]) ++count;
    return count == stretch;
  }

  // Both are as large as the difference of two values of weight 1 is, if the data is noise.
  [[nodiscard]] double firstDifference(std::int64_t i, std::int64_t next) const {
    return (z_[next] - z_[i]) * std::sqrt(2 / (1 / weightAt(i) + 1 / weightAt(next)));
  }
  [[nodiscard]] double secondDifference(std::int64_t i, std::int64_t next) const {
    const std::int64_t last = nearest(i, -1);
    // A plane does not go on from the end of one row to the start of the next.
    const Shape& shape = problem_.data.shape;
    if (!shape.isSeries() && (begin_ + last) / shape.rowSize() != (begin_ + next) / shape.rowSize())
      return NAN;
    return std::numbers::sqrt2 * offLine({z_[last], z_[i], z_[next]},
                                         {placeAt(last), placeAt(i), placeAt(next)},
                                         {weightAt(last), weightAt(i), weightAt(next)});
  }

 private:
  // So many equal values are a stretch, and so wide a gap may lie between a pair.
  static constexpr std::int64_t stretch = 32;

  [[nodiscard]] Vec orData(Vec vector) const {
    return vector != nullptr ? vector : Vec{problem_.data.values};
  }
  [[nodiscard]] double weightAt(std::int64_t i) const {
    return problem_.weights != nullptr ? weights_[i] : 1;
  }
  [[nodiscard]] double placeAt(std::int64_t i) const {
    return problem_.spacing.positions != nullptr ? places_[i] : static_cast<double>(i);
  }

  const Regularised& problem_;
  std::int64_t apart_;
  std::int64_t begin_ = ownedRange(problem_.data.values).begin;
  Neighbourhood z_;
  Neighbourhood weights_;
  Neighbourhood places_;
};

Differences sampleDifferences(const Regularised& problem) {
  // That many pairs, evenly spread, give the median to a few parts in a thousand.
  constexpr std::int64_t mostPairs = 1 << 18;
  const Walk walk(problem);
  const bool isTrend = vanishingMomentsOf(problem) == 2;
  const Range owned = ownedRange(problem.data.values);
  const std::int64_t pairs = problem.data.shape.size() - problem.data.shape.channels;
  const std::int64_t taken = std::min(pairs, mostPairs);
  Differences found;
  for (std::int64_t pair = 0; pair < taken; ++pair) {
    const std::int64_t i = pair * pairs / taken - owned.begin;
    if (i < 0 || i >= owned.size()) continue;
    const std::int64_t next = walk.nearest(i, 1);
    const double size =
        std::abs(isTrend ? walk.secondDifference(i, next) : walk.firstDifference(i, next));
    if (std::isnan(size)) continue;
    (walk.touchesStretch(i) || walk.touchesStretch(next) ? found.idle : found.varying)
        .push_back(size);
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
  const Differences own = byMatrix ? differencesByMatrix(problem) : sampleDifferences(problem);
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
