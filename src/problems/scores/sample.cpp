#include "problems/scores/sample.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/losses/loss.hpp"
#include "operators/blur.hpp"
#include "petsc/comm.hpp"
#include "problems/models/tilt.hpp"
#include "problems/priors/prior_type.hpp"
#include "problems/scores/allan.hpp"
#include "problems/scores/noise.hpp"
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
  const Writing positions(own.positions);
  const auto channels = static_cast<std::size_t>(mosaic.shape().channels);
  for (std::size_t i = channels; i < steps.size(); ++i)
    positions[i] = positions[i - channels] + steps[i - channels];
  return own;
}

// A jump costs a trend far more than a bend, so each piece moves to where the one before it ends.
void joinPieces(Vec data) {
  const Writing z(data);
  double last = NAN;
  for (std::size_t first = 0; first < z.size(); first += samplesOfPiece) {
    double shift = NAN;
    for (double& value :
         z.subspan(first, std::min<std::size_t>(samplesOfPiece, z.size() - first))) {
      if (std::isnan(value)) continue;
      if (std::isnan(shift)) shift = std::isnan(last) ? 0 : last - value;
      last = value += shift;
    }
  }
}

// All of them if they are few, and else evenly spread pieces.
Vector piecesOf(std::span<const double> values) {
  constexpr std::size_t wanted = samplesOfSignal / samplesOfPiece;
  if (values.size() <= samplesOfSignal) return vectorOf(values);
  std::vector<double> kept;
  for (std::size_t k = 0; k < wanted; ++k) {
    const std::size_t piece = (2 * k + 1) * (values.size() / samplesOfPiece) / (2 * wanted);
    std::ranges::copy(values.subspan(piece * samplesOfPiece, samplesOfPiece),
                      std::back_inserter(kept));
  }
  return vectorOf(kept);
}

// A bin has to be far shorter than the signal's features. The error of a trend keeps falling with
// the length of its lines, so it gets longer bins. Says whether the sample is one piece.
bool binSignal(Sample& sample, const Regularised& problem) {
  constexpr std::int64_t binsInFeature = 16;
  constexpr std::int64_t pieces = samplesOfSignal / samplesOfPiece;
  const int order = vanishingMomentsOf(problem);
  const std::int64_t length = problem.data.shape.rows;
  const bool takesAll = order == 2 && length <= 4 * largestBin * samplesOfSignal;
  const auto most = static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(
      takesAll ? length / samplesOfPiece
               : std::min(order * order * largestBin, length / samplesOfSignal))));
  if (most < 2 || length <= samplesOfSignal) return false;
  std::vector levels{takesAll ? Binned::of(problem, length / (2 * most) * 2 * most, 1)
                              : Binned::of(problem, most * samplesOfPiece, pieces)};
  // Up to about that bin, correlated noise raises a trend's second differences.
  const std::int64_t ofNoise =
      order == 2 ? 4 * (correlationLengthOf({levels[0].values, 2}) - 1) : 0;
  std::int64_t feature = 1;
  for (double least = unbounded; feature < binsInFeature * most;) {
    levels.push_back(levels.back().halved());
    const double roughness = levels.back().allanVariance(order);
    if (!(roughness < least) && feature >= ofNoise) break;
    least = roughness;
    feature *= 2;
  }
  if (feature < std::max(2 * binsInFeature, 4 * ofNoise)) return false;
  sample.bin = feature / binsInFeature;
  const Binned& coarse =
      levels[static_cast<std::size_t>(std::countr_zero(static_cast<std::uint64_t>(sample.bin)))];
  Regularised& own = sample.problem;
  own.data.values = piecesOf(coarse.values);
  own.data.shape = own.unknown = {sizeOf(own.data.values)};
  if (!coarse.weights.empty()) own.weights = piecesOf(coarse.weights);
  sample.truth = {};
  return takesAll && coarse.values.size() <= samplesOfSignal;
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
// Uneven weights would move a mean along a slope.
bool canBin(const Regularised& problem) {
  const bool isTrend = vanishingMomentsOf(problem) == 2;
  return problem.unknown.isSignal() && !problem.blur && problem.spacing.steps == nullptr &&
         (isTrend ? !problem.mayHaveGaps : typeOf(problem.prior).keepsRange) &&
         problem.prior.epsilon == 0 && !kernels::lossNamed(problem.loss.name).facts.robust;
}

}  // namespace

Regularised forTrials(const Regularised& problem, Vector values, Vector weights) {
  Regularised other = withData(problem, std::move(values), std::move(weights));
  other.direct = DirectUse::only;
  other.prior.primalDual = false;
  return other;
}

Sample Sample::uncut(const Regularised& problem, Vec truth) {
  return {.problem = forTrials(problem, Vector::share(problem.data.values),
                               Vector::share(problem.weights)),
          .truth = Vector::share(truth),
          .group = commOf(problem.data.values)};
}

Sample Sample::of(const Regularised& problem, Vec truth, bool mayBin) {
  Sample sample = uncut(problem, truth);
  if (problem.hasMatrix()) return sample;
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
  const bool isWhole =
      (mayBin && canBin(problem) && binSignal(sample, problem)) || tiles.count() == 1;
  if (shape.isSignal() && !isWhole && ignoresPlanes(problem)) joinPieces(own.data.values);
  return sample;
}

Penalty Sample::scaled(Penalty penalty) const {
  const double factor = std::pow(static_cast<double>(bin), vanishingMomentsOf(problem));
  return {penalty.chi / factor, penalty.mu * factor};
}

}  // namespace cosplit
