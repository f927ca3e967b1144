// In the cosine transform of a small block, white noise has the same power at every frequency, and
// the same in every block. A picture has most of its power at the low ones.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "problems/scores/noise.hpp"
#include "problems/scores/tiles.hpp"

namespace cosplit {
namespace {

// The mean power of a block's frequencies, in three bands.
struct Bands {
  double low = 0;
  double middle = 0;
  double high = 0;
  // Of the middle and the high band together.
  double rest = 0;
  // The share of neighbours that are equal.
  double ties = 0;
};

class Spectra {
 public:
  explicit Spectra(const Array& data) : rows_(tripleOf(data.shape)[1] < 8 ? 1 : 8) {
    const std::size_t columns = rows_ == 1 ? 32 : 8;
    for (std::size_t k = 0; k < columns * columns; ++k) {
      const auto [frequency, place] = std::pair(k % columns, k / columns);
      const auto length = static_cast<double>(columns);
      cosines_.push_back(std::sqrt((frequency == 0 ? 1 : 2) / length) *
                         std::cos(std::numbers::pi * static_cast<double>(frequency) *
                                  (static_cast<double>(place) + 0.5) / length));
    }
    forEachBlock(data, static_cast<std::int64_t>(rows_), static_cast<std::int64_t>(columns),
                 [&](std::span<const double> block) {
                   const Bands bands = bandsOf(block);
                   ++blocks;
                   if (bands.low <= 2 * bands.rest) plain.push_back(bands);
                 });
  }

  [[nodiscard]] double meanOf(double Bands::*band) const {
    return std::transform_reduce(plain.begin(), plain.end(), 0.0, std::plus<>(),
                                 std::mem_fn(band)) /
           static_cast<double>(plain.size());
  }

  // How much the plain blocks differ in power, as a multiple of what chance does.
  [[nodiscard]] double dispersion() const {
    const double mean = meanOf(&Bands::rest);
    double sum = 0;
    for (const Bands& bands : plain) sum += std::pow(bands.rest / mean - 1, 2);
    return std::sqrt(sum / static_cast<double>(plain.size()) * (rows_ == 1 ? 28 : 58) / 2);
  }

  std::size_t blocks = 0;
  // The blocks that have little more power at low frequencies than at the others.
  std::vector<Bands> plain;

 private:
  // Transforms each row, and then transposes.
  void transformRows(const double* from, std::size_t columns, double* to) const {
    for (std::size_t row = 0; row < rows_; ++row) {
      std::array<double, 32> sums{};
      for (std::size_t place = 0; place < columns; ++place) {
        for (std::size_t k = 0; k < columns; ++k)
          sums[k] += from[row * columns + place] * cosines_[place * columns + k];
      }
      for (std::size_t k = 0; k < columns; ++k) to[k * rows_ + row] = sums[k];
    }
  }

  [[nodiscard]] Bands bandsOf(std::span<const double> block) const {
    const std::size_t columns = block.size() / rows_;
    std::array<double, 64> first{};
    std::array<double, 64> second{};
    std::ranges::transform(block, first.begin(), [&](double value) { return value - block[0]; });
    transformRows(first.data(), columns, second.data());
    if (rows_ > 1) transformRows(second.data(), columns, first.data());
    std::array<double, 3> sums{};
    std::array<double, 3> counts{};
    for (std::size_t k = 1; k < block.size(); ++k) {
      const std::size_t frequency = k / columns + k % columns;
      const std::size_t band = frequency <= (rows_ > 1 ? 2 : 3)   ? 0
                               : frequency < (rows_ > 1 ? 9 : 16) ? 1
                                                                  : 2;
      sums[band] += std::pow((rows_ > 1 ? first : second)[k], 2);
      counts[band] += 1;
    }
    const double ties = std::inner_product(block.begin() + 1, block.end(), block.begin(), 0.0,
                                           std::plus<>(), std::equal_to<>());
    return {sums[0] / counts[0], sums[1] / counts[1], sums[2] / counts[2],
            (sums[1] + sums[2]) / (counts[1] + counts[2]),
            ties / static_cast<double>(block.size())};
  }

  std::size_t rows_;
  std::vector<double> cosines_;
};

bool showsOneSize(const Sample& sample) {
  return sample.showsNoise() && sample.problem.weights == nullptr;
}

}  // namespace

std::optional<double> whiteNoiseIn(const Sample& sample) {
  if (!showsOneSize(sample)) return std::nullopt;
  const Spectra spectra(sample.problem.data);
  const double power = spectra.meanOf(&Bands::high);
  // With fewer blocks the deviation is too uncertain for SURE.
  const bool isWhite = spectra.plain.size() >= 64 &&
                       10 * spectra.plain.size() >= 3 * spectra.blocks &&
                       spectra.dispersion() <= 1.2 && spectra.meanOf(&Bands::ties) <= 0.1 &&
                       std::abs(spectra.meanOf(&Bands::middle) / power - 1) <= 0.1;
  return isWhite ? std::optional(std::sqrt(power)) : std::nullopt;
}

std::string doubtAboutWhiteNoise(const Sample& sample, double sigma) {
  if (!showsOneSize(sample)) return "";
  Spectra spectra(sample.problem.data);
  // Constant regions, such as a mask, shift SURE but do not move its minimum.
  std::erase_if(spectra.plain, [](const Bands& bands) { return bands.rest == 0; });
  if (spectra.plain.size() < 16) return "";
  const double chance = 1 / std::sqrt(static_cast<double>(spectra.plain.size()));
  if (spectra.meanOf(&Bands::ties) > 0.35) return "is coarsely rounded, or clipped";
  if (spectra.dispersion() > 1.8 + 3 * chance) return "is uneven in size, or has heavy tails";
  const double ratio = spectra.meanOf(&Bands::high) / (sigma * sigma);
  if (std::abs(std::log(ratio)) < 0.3 + chance) return "";
  return fmt::format("has a deviation nearer to {:.3g} than to {:.3g}", sigma * std::sqrt(ratio),
                     sigma);
}

}  // namespace cosplit
