#include "problems/scores/sample.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "kernels/losses/loss.hpp"
#include "operators/blur.hpp"
#include "petsc/comm.hpp"
#include "problems/priors/prior_type.hpp"
#include "problems/scores/tiles.hpp"

namespace cosplit {
namespace {

// With that many pixels, chance costs a choice well under a tenth of a dB.
constexpr std::int64_t pixelsOfSample = 1 << 16;
constexpr std::int64_t samplesOfSignal = 1 << 15;
constexpr std::int64_t samplesOfPiece = 1 << 12;
// A wide kernel may need a larger tile, which no rank should have to solve alone.
constexpr std::int64_t largestTile = 1 << 19;
constexpr std::int64_t largestBin = 32;

std::int64_t volumeOf(Triple size) {
  return size[0] * size[1] * size[2];
}

// Large against what the prior and the kernel reach. Thin data gets longer tiles.
Triple tileFor(const Regularised& problem, std::int64_t pixels) {
  const Triple extents = tripleOf(problem.data.shape);
  if (4 * volumeOf(extents) <= 5 * pixels) return extents;
  const Kernel kernel = problem.blur ? problem.blur->kernel : Kernel{};
  const Triple taps{kernel.slices, kernel.rows, kernel.columns};
  const bool isVolume = problem.data.shape.isVolume();
  const std::int64_t least = problem.data.shape.isSignal() || isVolume ? samplesOfPiece : 1024;
  const int levels =
      std::min(static_cast<int>(problem.prior.levelWeights.size()), isVolume ? 4 : 6);
  Triple size{};
  for (std::int64_t side = std::max<std::int64_t>(16, std::int64_t{isVolume ? 4 : 8} << levels);
       volumeOf(size) < least && size != extents; side *= 2) {
    for (std::size_t axis = 0; axis < size.size(); ++axis)
      size[axis] = std::min(extents[axis], std::max(side, 3 * taps[axis]));
  }
  return size;
}

Vector vectorOf(std::span<const double> values) {
  Vector made = createVector(PETSC_COMM_SELF, std::ssize(values));
  std::ranges::copy(values, Writing(made).begin());
  return made;
}

// Lays tiles side by side, each within a margin of NaN.
class Mosaic {
 public:
  Mosaic(const Tiles& tiles, bool isSignal, const std::optional<Kernel>& margin)
      : tiles_(tiles),
        isSignal_(isSignal),
        framed_(margin ? padded(withMargin(tiles.shape(), *margin), fastLength) : tiles.shape()),
        window_(windowUnder(margin.value_or(Kernel{}), tiles.shape())) {}

  [[nodiscard]] Shape shape() const {
    const auto count = static_cast<std::int64_t>(tiles_.count());
    if (isSignal_) return {count * framed_.columns};
    return {framed_.rows, framed_.columns, count * framed_.channels, framed_.slices};
  }

  [[nodiscard]] Vector of(Vec values, double inMargin = NAN) const {
    if (values == nullptr) return {};
    const std::vector<double> cut = tiles_.of(values);
    const Shape& tile = tiles_.shape();
    const Shape all = shape();
    Vector made = createVector(PETSC_COMM_SELF, all.size());
    const Writing out(made);
    if (framed_ != tile) std::ranges::fill(out, inMargin);
    const double* next = cut.data();
    for (std::int64_t k = 0; k < static_cast<std::int64_t>(tiles_.count()); ++k) {
      double* origin = out.data() + k * (isSignal_ ? framed_.columns : tile.channels);
      for (std::int64_t line = 0; line < tile.allRows(); ++line) {
        const std::int64_t row = (window_.slices.begin + line / tile.rows) * framed_.rows +
                                 window_.rows.begin + line % tile.rows;
        double* pixel = origin + (row * framed_.columns + window_.columns.begin) * all.channels;
        for (std::int64_t column = 0; column < tile.columns; ++column, pixel += all.channels) {
          for (std::int64_t channel = 0; channel < tile.channels; ++channel)
            pixel[channel] = *next++;
        }
      }
    }
    return made;
  }

 private:
  const Tiles& tiles_;
  bool isSignal_;
  Shape framed_;
  Window window_;
};

Spacing spacingOf(const Spacing& spacing, const Mosaic& mosaic) {
  Spacing own{.shortest = spacing.shortest, .factors = spacing.factors};
  if (spacing.steps == nullptr) return own;
  own.steps = mosaic.of(spacing.steps);
  own.positions = duplicate(own.steps);
  const Reading steps(own.steps);
  std::exclusive_scan(steps.begin(), steps.end(), Writing(own.positions).begin(), 0.0);
  return own;
}

// The means of neighbouring pairs, with their mean weights if there are any.
struct Coarse {
  std::vector<double> values;
  std::vector<double> weights;

  [[nodiscard]] Coarse halved() const {
    Coarse half{std::vector<double>(values.size() / 2), {}};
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

  // Allan's variance, but for a factor.
  [[nodiscard]] double roughness() const {
    double sum = 0;
    double count = 0;
    for (std::size_t k = 1; k < values.size(); ++k) {
      const double step = values[k] - values[k - 1];
      sum += std::isnan(step) ? 0 : step * step;
      count += std::isnan(step) ? 0 : 1;
    }
    return sum / count;
  }
};

// Means of ever more samples differ ever less, until they span the signal's features. A bin has to
// be far shorter than those.
void binSignal(Sample& sample, const Regularised& problem) {
  const std::int64_t length = problem.data.shape.rows;
  const auto most = static_cast<std::int64_t>(
      std::bit_floor(static_cast<std::uint64_t>(std::min(largestBin, length / samplesOfSignal))));
  if (most < 2) return;
  constexpr std::int64_t binsInFeature = 16;
  const Tiles tiles(problem.data, {1, 1, most * samplesOfPiece}, samplesOfSignal / samplesOfPiece);
  std::vector<Coarse> levels(1);
  levels[0].values = tiles.of(problem.data.values);
  if (problem.weights != nullptr) {
    levels[0].weights = tiles.of(problem.weights);
  } else if (problem.mayHaveGaps) {
    levels[0].weights.assign(levels[0].values.size(), 1);
  }
  std::int64_t feature = 1;
  for (double least = unbounded; feature < binsInFeature * most;) {
    levels.push_back(levels.back().halved());
    const double roughness = levels.back().roughness();
    if (!(roughness < least)) break;
    least = roughness;
    feature *= 2;
  }
  if (feature < 2 * binsInFeature) return;
  sample.bin = feature / binsInFeature;
  const Coarse& coarse =
      levels[static_cast<std::size_t>(std::countr_zero(static_cast<std::uint64_t>(sample.bin)))];
  const Array all{{std::ssize(coarse.values)}, vectorOf(coarse.values)};
  const Tiles pieces(all, {1, 1, samplesOfPiece}, samplesOfSignal / samplesOfPiece);
  const Mosaic mosaic(pieces, true, std::nullopt);
  sample.problem.data = {sample.problem.unknown = mosaic.shape(), mosaic.of(all.values)};
  if (!coarse.weights.empty()) sample.problem.weights = mosaic.of(vectorOf(coarse.weights));
  sample.truth = {};
}

// How far off an outlier lies does not move a robust solution, but it would swamp its score.
void pullInOutliers(Vec data) {
  const Writing z(data);
  std::vector<double> sorted;
  std::ranges::remove_copy_if(z, std::back_inserter(sorted),
                              [](double v) { return std::isnan(v); });
  if (sorted.empty()) return;
  std::ranges::sort(sorted);
  const double low = sorted[sorted.size() / 50];
  const double high = sorted[sorted.size() - 1 - sorted.size() / 50];
  if (low == high) return;
  for (double& value : z) value = std::clamp(value, 3 * low - 2 * high, 3 * high - 2 * low);
}

// Whether the problem on means of neighbours is the same problem, with χ and μ in proportion.
bool canBin(const Regularised& problem) {
  return problem.unknown.isSignal() && !problem.blur && problem.spacing.steps == nullptr &&
         typeOf(problem.prior).keepsRange && problem.prior.epsilon == 0 &&
         !kernels::lossNamed(problem.loss.name).facts.robust;
}

}  // namespace

Regularised withData(const Regularised& problem, Vector values, Vector weights) {
  Regularised other{.data = {problem.data.shape, std::move(values)},
                    .unknown = problem.unknown,
                    .mayHaveGaps = problem.mayHaveGaps,
                    .forward = problem.forward,
                    .blur = problem.blur,
                    .ridge = problem.ridge,
                    .prior = problem.prior,
                    .weights = std::move(weights),
                    .spacing = problem.spacing.share(),
                    .loss = problem.loss,
                    .lower = problem.lower,
                    .upper = problem.upper,
                    .direct = DirectUse::only,
                    .pictures = problem.pictures};
  other.prior.primalDual = false;
  return other;
}

Sample Sample::uncut(const Regularised& problem, Vec truth) {
  return {.problem =
              withData(problem, Vector::share(problem.data.values), Vector::share(problem.weights)),
          .truth = Vector::share(truth),
          .group = commOf(problem.data.values)};
}

Sample Sample::of(const Regularised& problem, Vec truth, bool mayBin) {
  Sample sample = uncut(problem, truth);
  if (problem.forward && !problem.blur) return sample;
  const Shape& shape = problem.data.shape;
  const std::int64_t pixels = shape.isSignal()
                                  ? samplesOfSignal
                                  : pixelsOfSample * 3 / std::max<std::int64_t>(3, shape.channels);
  const Triple size = tileFor(problem, pixels);
  const Tiles tiles(problem.data, size,
                    static_cast<std::size_t>(std::max<std::int64_t>(1, pixels / volumeOf(size))));
  const bool framed =
      problem.blur && (size != tripleOf(shape) || problem.blur->boundary == Boundary::unknown);
  const Mosaic mosaic(tiles, shape.isSignal(),
                      framed ? std::optional(problem.blur->kernel) : std::nullopt);
  Regularised& own = sample.problem;
  own.data = {own.unknown = mosaic.shape(), mosaic.of(problem.data.values)};
  if (kernels::lossNamed(problem.loss.name).facts.robust) pullInOutliers(own.data.values);
  own.pictures = own.unknown.channels / shape.channels;
  own.mayHaveGaps = own.mayHaveGaps || framed;
  own.weights = mosaic.of(problem.weights, 0);
  own.spacing = spacingOf(problem.spacing, mosaic);
  sample.truth = mosaic.of(truth);
  sample.isOnEachRank = !problem.blur || tiles.shape().size() <= largestTile;
  MPI_Comm comm = sample.isOnEachRank ? PETSC_COMM_SELF : sample.group;
  if (!sample.isOnEachRank) {
    for (Vector* values : {&own.data.values, &own.weights, &sample.truth}) {
      if (*values == nullptr) continue;
      Vector spread = std::move(createArray(comm, own.unknown).values);
      setFromWhole(spread, Reading(*values));
      *values = std::move(spread);
    }
  }
  if (framed || (problem.blur && problem.blur->periodic)) {
    own.blur = {problem.blur->kernel, Boundary::periodic,
                periodicConvolution(comm, own.unknown, problem.blur->kernel)};
    own.forward = createBlur(own.blur->periodic, own.unknown);
  }
  if (mayBin && canBin(problem)) binSignal(sample, problem);
  return sample;
}

Penalty Sample::scaled(Penalty penalty) const {
  const auto factor = static_cast<double>(bin);
  return {penalty.chi / factor, penalty.mu * factor};
}

}  // namespace cosplit
