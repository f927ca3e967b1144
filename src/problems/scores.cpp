#include "problems/scores.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "arrays/median.hpp"
#include "petsc/comm.hpp"
#include "petsc/gather.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

double psnrOf(Vec solution, Vec truth) {
  double least = 0;
  double most = 0;
  check(VecMin(truth, nullptr, &least));
  check(VecMax(truth, nullptr, &most));
  const double peak = most > least ? most - least : std::abs(most);
  return 20 * std::log10(peak * std::sqrt(static_cast<double>(sizeOf(truth))) /
                         distance(solution, truth));
}

double estimateNoise(const Array& data) {
  // That many pairs, evenly spread, give the median to a few parts in a thousand.
  constexpr std::int64_t mostPairs = 1 << 18;
  MPI_Comm comm = commOf(data.values);
  const std::int64_t apart = data.shape.channels;
  const std::int64_t pairs = data.shape.size() - apart;
  const std::int64_t taken = rankIn(comm) == 0 ? std::min(pairs, mostPairs) : 0;
  std::vector<PetscInt> indices;
  for (std::int64_t i = 0; i < taken; ++i) {
    const std::int64_t left = i * pairs / taken;
    indices.insert(indices.end(),
                   {static_cast<PetscInt>(left), static_cast<PetscInt>(left + apart)});
  }
  std::vector<double> values(indices.size());
  Gather(data.values, indices).fetch(Reading(data.values).data(), values.data());
  return fromRoot(comm, [&] {
    std::vector<double> sizes;
    for (std::size_t i = 0; i < values.size(); i += 2)
      sizes.push_back(std::abs(values[i + 1] - values[i]));
    std::erase_if(sizes, [](double size) { return std::isnan(size); });
    if (sizes.empty()) return 0.0;
    std::ranges::sort(sizes);
    const double median = (sizes[(sizes.size() - 1) / 2] + sizes[sizes.size() / 2]) / 2;
    if (median > 0) return median / (0.6745 * std::numbers::sqrt2);
    // Coarsely rounded data has mostly equal neighbours, and the mean has to do.
    return std::reduce(sizes.begin(), sizes.end()) / static_cast<double>(sizes.size()) /
           (2 * std::numbers::inv_sqrtpi);
  });
}

double typicalWeight(Vec weights) {
  if (weights == nullptr) return 1;
  const Reading w(weights);
  return medianOf(weights, [&](std::size_t i) { return w[i] > 0 ? w[i] : NAN; }).value_or(1);
}

double sureOf(Vec solution, Vec data, double sigma, double degreesOfFreedom) {
  const double misfit = distance(solution, data);
  return misfit * misfit +
         sigma * sigma * (2 * degreesOfFreedom - static_cast<double>(sizeOf(data)));
}

}  // namespace cosplit
