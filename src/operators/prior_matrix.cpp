#include "operators/prior_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "arrays/median.hpp"
#include "cosplit/error.hpp"
#include "operators/channels.hpp"
#include "operators/gram_solver.hpp"
#include "operators/spectrum/enclosure.hpp"
#include "petsc/comm.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

std::vector<double> rowLengthsOf(Mat matrix) {
  std::vector<double> lengths;
  forEachRow(matrix, [&](PetscInt, auto, std::span<const double> values) {
    lengths.push_back(
        std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0)));
  });
  return lengths;
}

}  // namespace

PriorMatrix::PriorMatrix(MPI_Comm comm, std::int64_t rows, std::int64_t columns,
                         const std::function<Matrix(std::int64_t, std::int64_t)>& assemble)
    : columns_(columns), components_(componentsFor(rows, columns)) {
  const std::int64_t own = shareOf(columns, rankIn(comm), sizeOf(comm)).size();
  matrix_ = assemble(components_ * own, own);
  if (const double size = normBound(matrix_); !(size >= 1e-30 && size <= 1e30))
    throw InputError("the matrix of -prior is zero, or its norm lies outside 1e-30 to 1e30");
  std::vector<double> lengths = rowLengthsOf(matrix_);
  std::erase(lengths, 0.0);
  gain_ = std::exp2(std::round(std::log2(std::numbers::sqrt2 * *medianOver(comm, lengths))));
  check(MatScale(matrix_, 1 / gain_));

  bool seesConstants = false;
  forEachRow(matrix_, [&](PetscInt, auto, std::span<const double> values) {
    seesConstants = seesConstants || std::accumulate(values.begin(), values.end(), 0.0L) != 0;
    longestRow_ = std::max(longestRow_, static_cast<double>(values.size()));
  });
  ignoresConstants_ = !anyOver(comm, seesConstants);
  longestRow_ = maxOver(comm, longestRow_);
  // The sums of a long row's sizes overrate it by far.
  double highest = std::pow(normBound(matrix_), 2);
  if (longestRow_ > 8 && hasAffordableGram(matrix_))
    highest = std::min(highest, Enclosure(gramOf(matrix_)).highest());
  normSquared_ = usable({0, highest * (1 + 1e-12)}).highest;
}

void PriorMatrix::layOutFor(Vec layout, std::int64_t channels) {
  const Range values = ownedRange(layout);
  const Range wanted{values.begin / channels, values.end / channels};
  MPI_Comm comm = commOf(matrix_);
  if (!anyOver(comm, wanted != ownedRange(createArgument(matrix_)))) return;
  const auto indices = [&](std::int64_t each) {
    Handle<IS, ISDestroy> set;
    check(ISCreateStride(comm, static_cast<PetscInt>(each * wanted.size()),
                         static_cast<PetscInt>(each * wanted.begin), 1, set.receive()));
    return set;
  };
  Matrix moved;
  check(MatCreateSubMatrix(matrix_, indices(components_), indices(1), MAT_INITIAL_MATRIX,
                           moved.receive()));
  matrix_ = std::move(moved);
  solver_.reset();
}

Analysis PriorMatrix::on(Vec layout, std::int64_t channels) {
  layOutFor(layout, channels);
  if (!solver_) solver_ = std::make_shared<GramSolver>(matrix_);
  const Vector pixels = createArgument(matrix_);
  const auto rowsOf = [&](Vec model) { return ownedRange(model).size(); };
  const auto preimage = std::bind_front(&GramSolver::findPreimage, solver_);
  const auto onAll = std::make_shared<std::array<Matrix, 2>>(std::array{
      perChannel(createSquareShell(pixels, std::bind_front(&GramSolver::projectOnNull, solver_)),
                 channels),
      perChannel(createShell(commOf(pixels), rowsOf(createImage(matrix_)), rowsOf(pixels), preimage,
                             nullptr),
                 channels)});
  return {.matrix = perChannel(Matrix::share(matrix_), channels),
          .normSquared = normSquared_,
          .roundoff = 4 + 2 * longestRow_,
          .cost = 2 * entriesPerRow(matrix_) * static_cast<double>(components_),
          .components = static_cast<std::size_t>(components_),
          .nullSpace = [onAll] { return Matrix::share(onAll->front()); },
          .preimage = [onAll](Vec side) { return imageUnder(onAll->back(), side); }};
}

std::vector<double> PriorMatrix::sampleSizes(const Array& data) {
  const std::int64_t channels = data.shape.channels;
  layOutFor(data.values, channels);
  const Vector image = imageUnder(perChannel(Matrix::share(matrix_), channels), data.values);
  const std::vector<double> lengths = rowLengthsOf(matrix_);
  const std::int64_t stride = (sizeOf(image) >> 18) | 1;
  std::vector<double> sizes;
  const std::int64_t begin = ownedRange(image).begin;
  for (std::int64_t i = 0; const double value : Reading(image)) {
    const double size = std::abs(value) / lengths[static_cast<std::size_t>(i / channels)];
    if ((begin + i++) % stride == 0 && !std::isnan(size))
      sizes.push_back(std::numbers::sqrt2 * size);
  }
  return sizes;
}

}  // namespace cosplit
