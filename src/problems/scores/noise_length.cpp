// The variogram: how the differences of values grow with their lag. Those of noise level off at its
// length, and those of a signal do not.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "problems/priors/prior_type.hpp"
#include "problems/scores/noise.hpp"
#include "problems/scores/tiles.hpp"

namespace cosplit {
namespace {

// Of the differences of values at one lag.
struct AtLag {
  /// Their root mean square, without those across rare jumps.
  double size = NAN;
  /// Whether they are of one kind, as those of noise are. Between frequent jumps most are tiny.
  bool alike = false;
};

// `squares` are those that are not 0. A bend spoils twice as many second differences as a jump does
// first ones, so they are cut off by a lower quantile.
AtLag differencesOf(std::vector<double> squares, double zeros, int order = 1) {
  if (squares.empty() || zeros + static_cast<double>(squares.size()) < 32) return {};
  const auto quantile = [&](std::ptrdiff_t percent) {
    const auto place = squares.begin() + std::ssize(squares) * percent / 100;
    std::ranges::nth_element(squares, place);
    return *place;
  };
  // For normal noise it is a tenth of the mean square.
  const double quartile = quantile(25);
  std::erase_if(squares, [limit = order == 2 ? 30 * quantile(40) : 6.25 * quantile(85)](
                             double square) { return square > limit; });
  const double sum = std::reduce(squares.begin(), squares.end());
  const auto count = static_cast<double>(squares.size());
  return {std::sqrt(sum / (zeros + count)), 25 * quartile > sum / count};
}

AtLag differencesAt(const Series& z, std::int64_t lag) {
  constexpr std::size_t enough = 1 << 13;
  const auto apart = static_cast<std::size_t>(lag);
  std::vector<double> squares;
  double zeros = 0;
  // An odd stride meets every phase of values that are repeated.
  for (std::size_t i = z.reach(apart); i < z.size(); i += (z.size() / enough) | 1) {
    const double step = z.differenceAt(i, apart);
    if (step == 0) ++zeros;
    if (std::abs(step) > 0) squares.push_back(step * step);
  }
  return differencesOf(std::move(squares), zeros, z.order);
}

bool hasLargerFeatures(const Series& z, std::int64_t length) {
  return differencesAt(z, std::ssize(z) / 4 / z.order).size > 1.15 * differencesAt(z, length).size;
}

// Values that repeat are noise that is held only if something larger lies under them. Otherwise
// they are short steps without noise.
bool isOnlySteps(const Series& z, std::int64_t length) {
  const auto repeats = std::inner_product(z.values.begin() + 1, z.values.end(), z.values.begin(),
                                          std::size_t{0}, std::plus<>(), std::equal_to<>());
  return 20 * repeats >= 9 * z.size() && !hasLargerFeatures(z, length);
}

// The same goes for what is smooth from one value to the next: a random walk's differences grow by
// √2 with each doubling of the lag, and only those of something smooth by more.
bool isOnlyWaves(const Series& z, std::int64_t length) {
  return differencesAt(z, 2).size > 1.58 * differencesAt(z, 1).size &&
         !hasLargerFeatures(z, length);
}

template <class Use>
auto withSeriesOf(const Regularised& problem, Use use) {
  const Reading z(problem.data.values);
  const Reading places(problem.spacing.positions != nullptr ? problem.spacing.positions
                                                            : problem.data.values);
  const bool hasPlaces = problem.spacing.positions != nullptr;
  return use(Series{z, std::max(1, vanishingMomentsOf(problem)),
                    places.first(hasPlaces ? places.size() : 0)});
}

constexpr std::int64_t blockSide = 16;
constexpr std::size_t longestOfImage = 8;

// Of a block, by lag from 1: the mean square of the differences along both axes, and the share of
// them that is 0. And the mean and the variance of its values, and the share of its rows that
// repeat the one before.
struct Variogram {
  std::array<double, longestOfImage> squares{};
  std::array<double, longestOfImage> equal{};
  double level = 0;
  double variance = 0;
  double repeated = 0;
  bool alike = false;

  Variogram() = default;
  explicit Variogram(std::span<const double> block) {
    constexpr auto side = static_cast<std::size_t>(blockSide);
    level = std::reduce(block.begin(), block.end()) / (side * side);
    for (const double value : block) variance += (value - level) * (value - level) / (side * side);
    std::vector<double> steps;
    for (std::size_t line = 1; line < side; ++line) {
      const auto row = block.subspan(line * side, side);
      if (std::ranges::equal(row, block.subspan((line - 1) * side, side)))
        repeated += 1.0 / (side - 1);
      for (std::size_t k = side / 4; k < side; ++k) {
        if (const double step = row[k] - row[k - side / 4]; step != 0) steps.push_back(step * step);
      }
    }
    alike = differencesOf(std::move(steps), 32).alike;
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

// Of all their values together.
double varianceOf(std::span<const Variogram> blocks) {
  const auto count = static_cast<double>(blocks.size());
  double mean = 0;
  for (const Variogram& block : blocks) mean += block.level / count;
  double variance = 0;
  for (const Variogram& block : blocks)
    variance += (block.variance + std::pow(block.level - mean, 2)) / count;
  return variance;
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
  if (equal[0] >= 0.45 && unrepeated != equal.end()) {
    std::ranges::sort(blocks, {}, &Variogram::repeated);
    const double share = blocks[blocks.size() / 2].repeated;
    return std::lround(
        std::min(1 / (1 - share), static_cast<double>(unrepeated - equal.begin() + 1)));
  }

  // The quietest blocks are mostly noise, unless they are clipped.
  std::erase_if(blocks, [](const Variogram& block) { return block.equal.back() > 0.3; });
  // Among fewer, some texture levels off by chance.
  if (blocks.size() < 64) return 1;
  std::ranges::sort(blocks, {}, [](const Variogram& block) {
    return std::reduce(block.squares.begin(), block.squares.end());
  });
  const auto quiet = std::span(blocks).first(blocks.size() / 5);
  if (2 * std::ranges::count_if(quiet, &Variogram::alike) < std::ssize(quiet)) return 1;
  const auto squares = Variogram::meanOf(quiet).squares;
  const double plateau = (squares[5] + squares[6] + squares[7]) / 3;
  const bool levelsOff = squares[3] >= 0.94 * plateau ||
                         (squares[3] >= 0.85 * plateau && plateau / 2 <= 0.4 * varianceOf(blocks));
  // What is left at a lag of 0 is white noise, and then the rest is a texture.
  const bool isWhite = 2 * squares[0] - squares[1] > 0.05 * plateau;
  if (squares[0] > 0.6 * plateau || !levelsOff || isWhite) return 1;
  return std::ranges::find_if(squares, [&](double square) { return square >= 0.93 * plateau; }) -
         squares.begin() + 1;
}

}  // namespace

std::int64_t correlationLengthOf(const Series& z) {
  const std::int64_t longest = std::clamp<std::int64_t>(std::ssize(z) / 48, 16, 64);
  std::int64_t length = 1;
  AtLag here = differencesAt(z, 1);
  double growth = 2;
  // A short signal shows more growth by chance.
  const double level = std::max(1.07, 1 + 2.2 / std::sqrt(static_cast<double>(z.size())));
  for (std::int64_t lag = 1; lag <= longest && here.alike; lag *= 2) {
    const AtLag further = differencesAt(z, 2 * lag);
    // Where the growth picks up again, the signal has taken over.
    if (!(further.size / here.size <= growth + 0.03)) break;
    growth = further.size / std::exchange(here, further).size;
    length = lag;
    if (growth < level) break;
  }
  // Those of a random walk grow by √2. Second differences level off later than first ones.
  if (length == 1 || growth > (z.order == 2 ? 1.37 : 1.25)) return 1;
  // The differences of something periodic fall again.
  const double plateau = differencesAt(z, length).size;
  for (const std::int64_t lag : {3 * length / 2, 2 * length, 3 * length, 4 * length}) {
    if (differencesAt(z, lag).size < 0.8 * plateau) return 1;
  }
  return isOnlySteps(z, length) ? 1 : growth < level ? length : z.order * length;
}

std::int64_t noiseLengthOf(const Sample& sample) {
  const Regularised& problem = sample.problem;
  if (!sample.showsNoise()) return 1;
  if (!problem.data.shape.isSignal()) return lengthInImage(problem.data);
  return withSeriesOf(problem, [](const Series& z) {
    const std::int64_t length = correlationLengthOf(z);
    return length > 1 && isOnlyWaves(z, length) ? 1 : length;
  });
}

double noiseAtLag(const Sample& sample, std::int64_t lag) {
  if (!sample.isOnEachRank || sample.problem.weights != nullptr) return NAN;
  return withSeriesOf(sample.problem, [&](const Series& z) {
    return differencesAt(z, lag * sample.problem.data.shape.channels).size *
           std::sqrt(static_cast<double>(sample.bin));
  });
}

std::int64_t spikesIn(const Sample& sample) {
  const Array& data = sample.problem.data;
  const double least = 10 * noiseAtLag(sample, 1) / std::sqrt(static_cast<double>(sample.bin));
  if (!sample.showsNoise() || !(least > 0)) return 0;
  const Reading z(data.values);
  const auto across = static_cast<std::size_t>(data.shape.channels);
  const auto down = static_cast<std::size_t>(data.shape.rowSize());
  std::int64_t spikes = 0;
  // The corner of a trend lies on the lines to either side.
  const std::size_t reach = vanishingMomentsOf(sample.problem) == 2 ? 2 : 1;
  for (std::size_t i = reach * down; i + reach * down < z.size(); ++i) {
    const auto [low, high] = std::minmax({z[i - across], z[i + across], z[i - down], z[i + down],
                                          2 * z[i - across] - z[i - reach * across],
                                          2 * z[i + across] - z[i + reach * across]});
    if (z[i] > high + least || z[i] < low - least) ++spikes;
  }
  return spikes;
}

}  // namespace cosplit
