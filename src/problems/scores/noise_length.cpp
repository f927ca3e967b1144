// The variogram: how the differences of values grow with their lag. Those of noise level off at its
// length, and those of a signal do not.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "problems/scores/noise.hpp"
#include "problems/scores/tiles.hpp"

namespace cosplit {
namespace {

constexpr std::int64_t longestOfSignal = 16;

// The root mean square of the differences at a lag, without those across jumps.
double typicalDifference(std::span<const double> z, std::int64_t lag) {
  constexpr std::size_t enough = 1 << 13;
  const auto apart = static_cast<std::size_t>(lag);
  std::vector<double> squares;
  double zeros = 0;
  // An odd stride meets every phase of values that are repeated.
  for (std::size_t i = apart; i < z.size(); i += (z.size() / enough) | 1) {
    const double step = z[i] - z[i - apart];
    if (step == 0) ++zeros;
    if (std::abs(step) > 0) squares.push_back(step * step);
  }
  if (squares.empty() || zeros + static_cast<double>(squares.size()) < 32) return NAN;
  const auto usual = squares.begin() + std::ssize(squares) * 85 / 100;
  std::ranges::nth_element(squares, usual);
  std::erase_if(squares, [limit = 6.25 * *usual](double square) { return square > limit; });
  return std::sqrt(std::reduce(squares.begin(), squares.end()) /
                   (zeros + static_cast<double>(squares.size())));
}

// Values that repeat are noise that is held only if something larger lies under them. Otherwise
// they are short steps without noise.
bool isOnlySteps(std::span<const double> z, std::int64_t length) {
  const auto repeats = std::inner_product(z.begin() + 1, z.end(), z.begin(), std::size_t{0},
                                          std::plus<>(), std::equal_to<>());
  return 20 * repeats >= 9 * z.size() &&
         !(typicalDifference(z, std::ssize(z) / 4) > 1.1 * typicalDifference(z, length));
}

constexpr std::int64_t blockSide = 16;
constexpr std::size_t longestOfImage = 8;

// Of a block, by lag from 1: the mean square of the differences along both axes, and the share of
// them that is 0.
struct Variogram {
  std::array<double, longestOfImage> squares{};
  std::array<double, longestOfImage> equal{};

  Variogram() = default;
  explicit Variogram(std::span<const double> block) {
    constexpr auto side = static_cast<std::size_t>(blockSide);
    for (std::size_t lag = 1; lag <= longestOfImage; ++lag) {
      double sum = 0;
      int zeros = 0;
      for (std::size_t line = 0; line < side; ++line) {
        for (std::size_t k = lag; k < side; ++k) {
          const double across = block[line * side + k] - block[line * side + k - lag];
          const double down = block[k * side + line] - block[(k - lag) * side + line];
          sum += across * across + down * down;
          zeros += static_cast<int>(across == 0) + static_cast<int>(down == 0);
        }
      }
      const auto pairs = static_cast<double>(2 * side * (side - lag));
      squares[lag - 1] = sum / pairs;
      equal[lag - 1] = zeros / pairs;
    }
  }

  static Variogram meanOf(std::span<const Variogram> blocks) {
    Variogram mean;
    for (const Variogram& block : blocks) {
      for (std::size_t k = 0; k < longestOfImage; ++k) {
        mean.squares[k] += block.squares[k] / static_cast<double>(blocks.size());
        mean.equal[k] += block.equal[k] / static_cast<double>(blocks.size());
      }
    }
    return mean;
  }
};

double varianceOf(std::span<const double> z) {
  std::vector<double> known;
  std::ranges::copy_if(z, std::back_inserter(known), [](double value) { return value == value; });
  const auto count = static_cast<double>(known.size());
  const double mean = std::reduce(known.begin(), known.end()) / count;
  return std::transform_reduce(known.begin(), known.end(), 0.0, std::plus<>(),
                               [&](double value) { return (value - mean) * (value - mean); }) /
         count;
}

std::int64_t lengthInImage(const Array& data) {
  std::vector<Variogram> blocks;
  forEachBlock(data, blockSide, blockSide, [&](std::span<const double> block) {
    if (const Variogram own(block); own.squares[0] > 0) blocks.push_back(own);
  });
  if (blocks.size() < 4) return 1;

  // An enlarged picture repeats its pixels.
  const auto equal = Variogram::meanOf(blocks).equal;
  const auto* const unrepeated =
      std::ranges::find_if(equal, [&](double share) { return share <= equal[0] / 5; });
  if (equal[0] >= 0.45 && unrepeated != equal.end()) return unrepeated - equal.begin() + 1;

  // The quietest blocks are mostly noise, unless they are clipped.
  std::erase_if(blocks, [](const Variogram& block) { return block.equal.back() > 0.3; });
  if (blocks.size() < 4) return 1;
  std::ranges::sort(blocks, {}, [](const Variogram& block) {
    return std::reduce(block.squares.begin(), block.squares.end());
  });
  const auto squares =
      Variogram::meanOf(std::span(blocks).first(std::max<std::size_t>(4, blocks.size() / 5)))
          .squares;
  const double plateau = (squares[5] + squares[6] + squares[7]) / 3;
  const bool levelsOff =
      squares[3] >= 0.94 * plateau ||
      (squares[3] >= 0.85 * plateau && plateau / 2 <= 0.4 * varianceOf(Reading(data.values)));
  if (squares[0] > 0.6 * plateau || !levelsOff) return 1;
  return std::ranges::find_if(squares, [&](double square) { return square >= 0.93 * plateau; }) -
         squares.begin() + 1;
}

}  // namespace

std::int64_t noiseLengthOf(std::span<const double> z) {
  std::int64_t length = 1;
  double here = typicalDifference(z, 1);
  double growth = 1.55;  // a random walk has √2, and only a smooth signal more
  for (std::int64_t lag = 1; lag <= longestOfSignal; lag *= 2) {
    const double further = typicalDifference(z, 2 * lag);
    // Where the growth picks up again, the signal has taken over.
    if (!(further / here <= growth + 0.03)) break;
    growth = further / std::exchange(here, further);
    length = lag;
    if (growth < 1.07) break;
  }
  if (length == 1 || growth > 1.25) return 1;
  // The differences of something periodic fall again.
  const double level = typicalDifference(z, length);
  for (const std::int64_t lag : {3 * length / 2, 2 * length, 3 * length, 4 * length}) {
    if (typicalDifference(z, lag) < 0.85 * level) return 1;
  }
  return isOnlySteps(z, length) ? 1 : length;
}

std::int64_t noiseLengthOf(const Sample& sample) {
  const Regularised& problem = sample.problem;
  if (problem.forward || problem.blur) return 1;
  return problem.data.shape.isSignal() ? noiseLengthOf(Reading(problem.data.values))
                                       : lengthInImage(problem.data);
}

double noiseAtLag(const Sample& sample, std::int64_t lag) {
  if (!sample.isOnEachRank || sample.problem.weights != nullptr) return NAN;
  const Array& data = sample.problem.data;
  return typicalDifference(Reading(data.values), lag * data.shape.channels) *
         std::sqrt(static_cast<double>(sample.bin) / 2);
}

}  // namespace cosplit
