#include "problems/scores/allan.hpp"

#include <algorithm>

#include "problems/scores/series.hpp"
#include "problems/scores/tiles.hpp"

namespace cosplit {

Binned Binned::of(const Regularised& problem, std::int64_t length, std::size_t pieces) {
  const Tiles tiles(problem.data, {1, 1, length}, pieces);
  Binned all{tiles.of(problem.data.values), {}, static_cast<std::size_t>(length)};
  if (problem.weights != nullptr) {
    all.weights = tiles.of(problem.weights);
  } else if (problem.mayHaveGaps) {
    all.weights.assign(all.values.size(), 1);
  }
  return all;
}

Binned Binned::halved() const {
  Binned half{std::vector<double>(values.size() / 2), {}, pieceLength / 2};
  for (std::size_t k = 0; k < half.values.size(); ++k) {
    const auto [first, second] = std::pair(values[2 * k], values[2 * k + 1]);
    if (weights.empty()) {
      half.values[k] = (first + second) / 2;
      continue;
    }
    const double a = std::isnan(first) ? 0 : weights[2 * k];
    const double b = std::isnan(second) ? 0 : weights[2 * k + 1];
    half.values[k] = ((a > 0 ? a * first : 0) + (b > 0 ? b * second : 0)) / (a + b);
    half.weights.push_back((a + b) / 2);
  }
  return half;
}

double Binned::allanVariance(int order) const {
  double sum = 0;
  double count = 0;
  for (std::size_t first = 0; pieceLength > 0 && first < values.size(); first += pieceLength) {
    const Series piece{std::span(values).subspan(first, pieceLength), order};
    for (std::size_t n = piece.reach(1); n < pieceLength; ++n) {
      const double difference = piece.differenceAt(n, 1);
      sum += std::isnan(difference) ? 0 : difference * difference;
      count += std::isnan(difference) ? 0 : 1;
    }
  }
  return count >= 12 ? sum / count : NAN;
}

// The first minimum is about the error of the best fit by levels, or by lines. For steps the two
// differ by a factor of √2.
bool isSmoothSignal(const Regularised& problem) {
  constexpr std::int64_t longest = 1 << 15;
  const std::int64_t length = problem.data.shape.rows;
  std::array least{unbounded, unbounded};
  std::array falls{true, true};
  for (Binned means = Binned::of(problem, std::min(length, longest), length < 4 * longest ? 1 : 4);
       falls[0] || falls[1]; means = means.halved()) {
    for (std::size_t k = 0; k < least.size(); ++k) {
      const double variance = means.allanVariance(static_cast<int>(k) + 1);
      falls[k] = falls[k] && variance < least[k];
      if (falls[k]) least[k] = variance;
    }
  }
  return least[0] > 1.9 * least[1];
}

}  // namespace cosplit
