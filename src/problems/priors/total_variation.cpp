// Total variation: the differences of each value to its next neighbours are one group.
#include <cmath>

#include "operators/differences.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "problems/engines/denoising_paths.hpp"
#include "problems/engines/variation_stage.hpp"
#include "problems/models/centring.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {
namespace {

// A row for each channel, on rank 0, that is constant on it.
Matrix constantsOf(MPI_Comm comm, std::int64_t ownValues, const Shape& shape) {
  const auto channels = static_cast<std::size_t>(shape.channels);
  const double entry = 1 / std::sqrt(static_cast<double>(shape.pixels()));
  const auto sum = [=](Vec x, Vec out) {
    const Reading values(x);
    std::vector<double> sums(channels);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      long double own = 0;
      for (std::size_t i = channel; i < values.size(); i += channels) own += values[i];
      sums[channel] = entry * static_cast<double>(own);
    }
    sumInPlace(commOf(x), sums);
    setFromWhole(out, sums);
  };
  const auto fill = [=](Vec amounts, Vec out) {
    std::vector<double> levels = whole(amounts);
    for (double& level : levels) level *= entry;
    setLevels(out, levels);
  };
  return createShell(comm, rankIn(comm) == 0 ? shape.channels : 0, ownValues, sum, fill);
}

// Within a window, the cosine transform diagonalises DᵀD.
void invertLaplacian(const PeriodicGrid& grid, const Window& window, const AxisFactors& factors,
                     Vec pixels) {
  Transform cosines(grid, window, Transform::Kind::cosine);
  const std::vector<double> down = cosines.laplacianDown(factors);
  const double scale = cosines.normalisation();
  cosines.filter(pixels, pixels, [&](std::size_t strip, std::size_t, double* columns) {
    for (std::size_t index = 0; index < cosines.columnsOf(strip); ++index) {
      const double across = cosines.laplacianAcross(strip, index, factors);
      double* column = columns + index * cosines.pitch();
      column[0] *= across > 0 ? scale / across : 0;
      for (std::size_t i = 1; i < down.size(); ++i) column[i] *= scale / (down[i] + across);
    }
  });
}

// The components of a group are down, across and deep.
Analysis onArrays(const Regularised& problem, Vec layout, const Shape& shape) {
  const AxisFactors factors = problem.spacing.factors;
  const std::int64_t slice = shape.rows * shape.rowSize();
  std::vector<DifferenceAxis> axes{{shape.rowSize(), slice, factors[0]},
                                   {shape.channels, shape.rowSize(), factors[1]},
                                   {slice, shape.size(), factors[2]}};
  axes.resize(shape.isVolume() ? 3 : shape.isSignal() ? 1 : 2);
  double normSquared = 0;
  for (const DifferenceAxis& axis : axes)
    normSquared += axis.factor * axis.factor * differenceNormSquared(axis.period / axis.stride);
  return {.matrix = createDifferences(layout, axes),
          .normSquared = normSquared,
          .roundoff = 4,
          .cost = 4,
          .groupSize = axes.size(),
          .lengths = Vector::share(problem.spacing.steps),
          .shortest = problem.spacing.shortest,
          .nullSpace = [=, comm = commOf(layout),
                        own = ownedRange(layout).size()] { return constantsOf(comm, own, shape); },
          .invertGram =
              [=](Vec x) {
                const PeriodicGrid grid(commOf(x), asRowImage(shape));
                const Vector pixels = grid.create();
                grid.place(x, grid.all(), pixels);
                invertLaplacian(grid, grid.all(), factors, pixels);
                grid.crop(pixels, grid.all(), x);
              }};
}

// Differences go round the ends of the grid, and only those within the window count.
Analysis onGrid(const Regularised& problem, Convolution& convolution, const Window& window) {
  const PeriodicGrid& grid = convolution.grid();
  const Shape& shape = grid.shape();
  const AxisFactors factors = problem.spacing.factors;
  const std::int64_t slice = shape.rows * shape.rowSize();
  std::vector<DifferenceAxis> axes{{shape.rowSize(), slice, factors[0], true},
                                   {1, shape.columns, factors[1], true},
                                   {slice, shape.size(), factors[2], true}};
  axes.resize(shape.isVolume() ? 3 : 2);
  const auto [down, across, deep] = factors;
  Analysis analysis{
      .matrix = createDifferences(grid.create(), axes, shape.columns),
      .normSquared = (shape.rows > 1 ? down * down : 0) + across * across +
                     (shape.isVolume() ? deep * deep : 0),
      .groupSize = axes.size(),
      .run = grid.width(),
      .mask = [masks = WindowMasks(grid, window)](auto line,
                                                  auto axis) { return masks.ofPairs(line)[axis]; },
      .shortest = problem.spacing.shortest,
      .nullSpace =
          [&grid, window, inner = window.shape(shape.channels)] {
            const Range rows = grid.rowsOf(window, rankIn(grid.comm()));
            return grid.afterCropping(
                constantsOf(grid.comm(), rows.size() * inner.rowSize(), inner), window);
          },
      .invertGram =
          [&convolution, window, factors](Vec x) {
            convolution.transform().releaseTiles();  // to make room for those of the cosines
            invertLaplacian(convolution.grid(), window, factors, x);
          }};
  if (problem.spacing.steps == nullptr) return analysis;
  analysis.lengths = grid.create();
  check(VecSet(analysis.lengths, 1));
  grid.place(problem.spacing.steps, window, analysis.lengths);
  return analysis;
}

bool isTuned(const PriorSpec& prior, const Shape& shape) {
  return !prior.primalDual && (prior.epsilon == 0 || !shape.isSignal());
}

}  // namespace

PriorType totalVariationPrior() {
  return {.name = "tv",
          .onArrays = onArrays,
          .ignoresConstants = true,
          .keepsRange = true,
          .usesSpacing = true,
          .kind = Prior::totalVariation,
          .defaultOf = ProblemKind::denoise,
          .options = {"form", "epsilon"},
          .onGrid = onGrid,
          .createStage = createVariationStage,
          .isTuned = isTuned,
          .createFastPath = createDenoisingPath};
}

}  // namespace cosplit
