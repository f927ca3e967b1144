#include "problems/changes/steady_noise.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problems/scores/noise.hpp"

namespace cosplit {
namespace {

double quantileOf(std::span<double> values, double share) {
  const auto place =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::ranges::nth_element(values, place);
  return *place;
}

// That of the noise at weight 1 in [begin, end), by the differences at a lag that cross no jump.
double varianceAtLag(const Series& samples, std::size_t begin, std::size_t end, std::size_t lag) {
  std::vector<double> squares;
  double zeros = 0;
  for (std::size_t n = begin + samples.reach(lag); n < end; ++n) {
    const double step = samples.differenceAt(n, lag);
    if (step == 0) {
      ++zeros;
    } else {
      squares.push_back(step * step);
    }
  }
  if (squares.empty()) return 0;
  const double limit = 27 * quantileOf(squares, 0.49);  // 3.5 deviations
  std::erase_if(squares, [&](double square) { return square > limit; });
  return std::reduce(squares.begin(), squares.end()) /
         (zeros + static_cast<double>(squares.size()));
}

// The least step of data that mostly repeats its values, as rare counts do; otherwise 0.
double quantumOf(std::span<const double> values) {
  double least = HUGE_VAL;
  std::size_t steps = 0;
  for (std::size_t n = 1; n < values.size(); ++n) {
    if (values[n] == values[n - 1]) continue;
    least = std::min(least, std::abs(values[n] - values[n - 1]));
    ++steps;
  }
  return steps > 0 && 2 * steps < values.size() ? least : 0;
}

bool hasPeak(std::span<const double> values) {
  for (std::size_t n = 2; n < values.size(); ++n) {
    if ((values[n] - values[n - 1]) * (values[n - 1] - values[n - 2]) < 0) return true;
  }
  return false;
}

double largestOf(std::span<const double> values) {
  const auto [least, most] = std::ranges::minmax(values);
  return std::max({-least, most, 1e-100});
}

// What the `width` samples around one make of the place of sample n, by medians: as a level, or for
// the order 2 as a line.
double medianAround(const Series& z, std::ptrdiff_t centre, std::size_t n,
                    std::span<double> window) {
  const std::ptrdiff_t width = std::ssize(window);
  const auto first = static_cast<std::size_t>(
      std::clamp<std::ptrdiff_t>(centre - width / 2, 0, std::ssize(z.values) - width));
  double slope = 0;
  if (z.order == 2 && width > 1) {
    for (std::size_t k = first; double& one : window.subspan(1)) {
      one = (z.values[k + 1] - z.values[k]) / (z.places[k + 1] - z.places[k]);
      ++k;
    }
    slope = (quantileOf(window.subspan(1), 0.49) + quantileOf(window.subspan(1), 0.5)) / 2;
  }
  for (std::size_t k = first; double& one : window) {
    one = z.values[k] - slope * (z.places[k] - z.places[n]);
    ++k;
  }
  return quantileOf(window, 0.5);
}

}  // namespace

SteadyNoise::SteadyNoise(Observed data, const NoiseHints& hints)
    : samples(std::move(data)), order_(hints.order) {
  // Anscombe's transform gives counts of every level the same variance, but would bend lines.
  const bool takesRoots = hints.loss.counts && order_ == 1;
  levels = samples.values;
  if (takesRoots) {
    for (double& value : samples.values) value = 2 * std::sqrt(value + 0.375);
  }
  const std::int64_t length =
      hints.length ? *hints.length : correlationLengthOf({samples.values, order_, samples.places});
  length_ = std::clamp<std::size_t>(static_cast<std::size_t>(length), 1, samples.size() / 4 + 1);
  const bool isGiven = hints.sigma && length_ == 1 && !hints.loss.counts;
  if (!isGiven && length_ == 1 && order_ == 1 && !hasPeak(samples.values)) return;
  if (!isGiven) evenOut();
  deviation_ =
      isGiven ? *hints.sigma : std::sqrt(varianceAtLag(series(), 0, samples.size(), length_));
  if (!isGiven) leastVariance_ = std::pow(quantumOf(samples.values), 2) / 6;
  // Levels repeat to the last digit, but lines are rounded.
  if (order_ == 2) deviation_ = std::max(deviation_, 1e-11 * largestOf(samples.values));
  const std::vector<double> given = samples.values;
  clipOutliers(hints.loss.robust ? std::max<std::size_t>(7, length_) : length_);
  for (std::size_t n = 0; n < given.size(); ++n) {
    const double clipped = samples.values[n];
    const double excess = std::abs(given[n] - clipped) * std::sqrt(samples.weights[n]);
    if (hints.loss.robust || excess > 4 * std::sqrt(guess().ofSample))
      levels[n] = takesRoots ? clipped * clipped / 4 - 0.375 : clipped;
  }
}

// A sample goes by the louder of the two windows that hold it.
void SteadyNoise::evenOut() {
  constexpr std::size_t stride = 32;
  const std::size_t windows = samples.size() / stride;
  if (windows < 3) return;
  std::vector<double> variances;
  for (std::size_t k = 0; k < windows; ++k) {
    const std::size_t end = std::min((k + 2) * stride, samples.size());
    variances.push_back(varianceAtLag(series(), end - 2 * stride, end, 1));
  }
  std::vector<double> noisy = variances;
  std::erase(noisy, 0.0);
  if (noisy.empty()) return;
  const double least = quantileOf(noisy, 0.2);
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const std::size_t k = std::min(n / stride, windows - 1);
    samples.weights[n] *= least / std::max({least, variances[k], variances[k > 0 ? k - 1 : 0]});
  }
}

// A running median keeps every jump, and every pulse of more than `reach` samples. It would cut the
// corner of a trend, which lies on the lines to either side.
void SteadyNoise::clipOutliers(std::size_t reach) {
  const std::vector<double> given = samples.values;
  const Series z{given, order_, samples.places};
  std::vector<double> window(std::min(2 * reach + (order_ == 2 ? 3 : 1), given.size()));
  for (std::size_t n = 0; n < given.size(); ++n) {
    const double most = 2.5 * deviation_ / std::sqrt(samples.weights[n]);
    const auto centre = static_cast<std::ptrdiff_t>(n);
    double low = medianAround(z, centre, n, window);
    double high = low;
    for (const std::ptrdiff_t side : {-1, 1}) {
      if (order_ == 1 || (given[n] >= low - most && given[n] <= high + most)) break;
      const double beside =
          medianAround(z, centre + side * (std::ssize(window) / 2 + 1), n, window);
      low = std::min(low, beside);
      high = std::max(high, beside);
    }
    samples.values[n] = std::clamp(given[n], low - most, high + most);
  }
}

double SteadyNoise::growth() const {
  return varianceAtLag(series(), 0, samples.size(), 2) /
         varianceAtLag(series(), 0, samples.size(), 1);
}

SteadyNoise::Variances SteadyNoise::guess() const {
  const double variance = std::max(deviation_ * deviation_, leastVariance_);
  return {variance, variance * static_cast<double>(length_)};
}

SteadyNoise::Variances SteadyNoise::around(std::span<const Tread> treads, double most) const {
  std::vector<double> residuals;
  double freedom = 0;
  for (const Tread& tread : treads) {
    if (tread.trend.scatter == 0) continue;
    freedom += static_cast<double>(tread.length()) - 2;
    for (std::size_t n = tread.begin; n < tread.end; ++n) {
      const double level = tread.trend.at(samples.places[n], tread.slopes).value;
      residuals.push_back((samples.values[n] - level) * std::sqrt(samples.weights[n]));
    }
  }
  if (freedom < 16) return guess();
  const auto covariance = [&](std::size_t lag) {
    const auto later = std::span(residuals).subspan(std::min(lag, residuals.size()));
    return std::inner_product(later.begin(), later.end(), residuals.begin(), 0.0) / freedom;
  };
  Variances found{covariance(0), covariance(0)};
  const double chance = found.ofSample / std::sqrt(freedom);
  for (std::size_t lag = 1; lag <= 4 * length_ * static_cast<std::size_t>(most / 3); ++lag) {
    const double next = covariance(lag);
    if (next < (lag == 1 ? 1.5 : 0.5) * chance) break;
    found.longRun += 2 * next;
  }
  // Jumps that were missed would pass for noise, and hide still more.
  found.longRun = std::clamp(found.longRun, std::max(guess().longRun / 3, leastVariance_),
                             guess().longRun * most);
  return found;
}

}  // namespace cosplit
