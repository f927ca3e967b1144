#include <algorithm>
#include <cmath>
#include <numeric>

#include "operators/blur.hpp"
#include "operators/channels.hpp"
#include "operators/wavelet/families.hpp"
#include "operators/wavelet/level.hpp"
#include "operators/wavelet/wavelet.hpp"
#include "petsc/shell.hpp"
#include "problems/priors/prior_type.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

const std::vector<Shape> awkwardShapes{{1},    {2},      {37},       {1, 37},  {2, 2},
                                       {5, 7}, {17, 19}, {129, 255}, {6, 9, 3}};

std::size_t count(std::int64_t value) {
  return static_cast<std::size_t>(value);
}

// For each of this rank's coefficients of a grey image, its place in PyWavelets' coeffs_to_array.
std::vector<std::int64_t> waveletPlaces(MPI_Comm comm, const Shape& shape,
                                        const WaveletOptions& options) {
  std::vector<std::int64_t> places;
  const auto addBlock = [&](Range down, Range across) {
    for (std::int64_t row = down.begin; row < down.end; ++row) {
      for (std::int64_t column = across.begin; column < across.end; ++column)
        places.push_back(row * shape.columns + column);
    }
  };
  Range owned = shareOf(shape.rows, rankIn(comm), sizeOf(comm));
  WaveletAxis rows{shape.rows, shape.rows};
  WaveletAxis columns{shape.columns, shape.columns};
  for (std::size_t level = 0; level < options.weights.size(); ++level) {
    owned = {rows.lowsBefore(owned.begin), rows.lowsBefore(owned.end)};
    addBlock(owned, {columns.lows(), columns.length});
    addBlock({rows.lows() + owned.begin, rows.lows() + std::min(owned.end, rows.pairs())},
             {0, columns.length});
    rows = rows.next();
    columns = columns.next();
  }
  addBlock(owned, {0, columns.length});
  return places;
}

// In PyWavelets' layout, whichever ranks hold them.
Values coefficientsOf(const Values& image, const Shape& shape, const WaveletOptions& options,
                      MPI_Comm comm = PETSC_COMM_WORLD) {
  const Analysis wavelet = createWavelet(comm, shape, options);
  const Vector out = createImage(wavelet.matrix);
  check(MatMult(wavelet.matrix, distribute(image, comm, shape.rowSize()), out));
  const std::vector<std::int64_t> places = waveletPlaces(comm, shape, options);
  Values placed(image.size());
  const Reading own(out);
  for (std::size_t i = 0; i < own.size(); ++i) placed[count(places[i])] = own[i];
  sumInPlace(comm, placed);
  return placed;
}

Values convolved(const Values& image, const Shape& shape, const Kernel& kernel) {
  Values result(image.size());
  for (std::int64_t place = 0; place < shape.size(); ++place) {
    for (std::int64_t tap = 0; tap < kernel.rows * kernel.columns; ++tap) {
      const std::int64_t row = place / shape.rowSize() - (tap / kernel.columns - kernel.rows / 2);
      const std::int64_t column =
          place / shape.channels % shape.columns - (tap % kernel.columns - kernel.columns / 2);
      const std::int64_t pixel = (row + shape.rows) % shape.rows * shape.columns +
                                 (column + shape.columns) % shape.columns;
      result[count(place)] +=
          kernel.values[count(tap)] * image[count(pixel * shape.channels + place % shape.channels)];
    }
  }
  return result;
}

}  // namespace

TEST_CASE("wavelet filters are orthonormal to rounding, with their vanishing moments") {
  for (const std::string& name : waveletNames()) {
    const Values filter = scalingFilter(name);
    CAPTURE(name);
    for (std::size_t shift = 0; shift < filter.size(); shift += 2) {
      const double product = std::inner_product(filter.begin() + static_cast<std::ptrdiff_t>(shift),
                                                filter.end(), filter.begin(), 0.0);
      CHECK_THAT(product, WithinAbs(shift == 0 ? 1 : 0, 1e-15));
    }
    for (std::size_t power = 0; power < filter.size() / 2; ++power) {
      double moment = 0;
      for (std::size_t i = 0; i < filter.size(); ++i) {
        moment += (i % 2 == 0 ? 1 : -1) * filter[i] *
                  std::pow(static_cast<double>(i) / static_cast<double>(filter.size()), power);
      }
      CHECK_THAT(moment, WithinAbs(0, 1e-15));
    }
  }
}

TEST_CASE("wavelet coefficients match the golden cases", "[parallel]") {
  for (const std::string name : {"haar", "db3", "db4"}) {
    CAPTURE(name);
    CHECK(largestDifference(coefficientsOf(golden("wavelet_" + name + "/x"), {16, 24}, {name}),
                            golden("wavelet_" + name + "/coefficients")) <= 1e-13);
  }
}

TEST_CASE("the wavelet transform is orthonormal at any size, and a constant has no details",
          "[parallel]") {
  std::mt19937 random(20);
  for (const Shape& shape : awkwardShapes) {
    for (const WaveletOptions& options :
         {WaveletOptions{}, {"haar", {1}}, {"sym8", {1, 1, 1, 1, 1}}}) {
      CAPTURE(toString(shape), options.name);
      const Analysis wavelet = createWavelet(PETSC_COMM_WORLD, shape, options);
      checkAdjoint(wavelet.matrix);
      const Values image = randomValues(count(shape.size()), random);
      const Vector x = distribute(image, PETSC_COMM_WORLD, shape.rowSize());
      const Vector coefficients = createImage(wavelet.matrix);
      REQUIRE(sizeOf(coefficients) == shape.size());
      check(MatMult(wavelet.matrix, x, coefficients));
      check(MatMultTranspose(wavelet.matrix, coefficients, x));
      CHECK(largestDifference(whole(x), image) <= 1e-14);

      check(VecSet(x, 1));
      check(MatMult(wavelet.matrix, x, coefficients));
      check(VecPointwiseMult(coefficients, wavelet.weights, coefficients));
      CHECK(norm(coefficients) <= 1e-15 * norm(x));
      if (shape.channels > 1) continue;
      CHECK(coefficientsOf(image, shape, options) ==
            coefficientsOf(image, shape, options, PETSC_COMM_SELF));
    }
  }
}

TEST_CASE("blur is direct periodic convolution, and its solve inverts it", "[parallel]") {
  std::mt19937 random(21);
  for (const Shape& shape : awkwardShapes) {
    for (const auto& [rows, columns] :
         {std::pair<std::int64_t, std::int64_t>{3, 3}, {4, 2}, {5, 6}}) {
      Kernel kernel{std::min(rows, shape.rows), std::min(columns, shape.columns), {}};
      kernel.values = randomValues(count(kernel.rows * kernel.columns), random);
      Kernel turned = kernel;
      if (shape.isSignal()) std::swap(turned.rows, turned.columns);
      const auto blur = createBlur(periodicConvolution(PETSC_COMM_WORLD, shape, turned), shape);
      const Values image = randomValues(count(shape.size()), random);
      CAPTURE(toString(shape), rows, columns);
      CHECK(largestDifference(multiply(blur->matrix, image), convolved(image, shape, kernel)) <=
            1e-13);
      checkForward(*blur);
    }
  }
  CHECK_THROWS_WITH(periodicConvolution(PETSC_COMM_WORLD, {3, 9}, {4, 1, Values(4)}),
                    ContainsSubstring("4x1 does not fit into the data of 3x9"));
}

TEST_CASE("the gradient is half the forward differences", "[parallel]") {
  std::mt19937 random(22);
  for (const Shape& shape : awkwardShapes) {
    const Values image = randomValues(count(shape.size()), random);
    const Analysis gradient =
        typeOf({}).onArrays({}, distribute(image, PETSC_COMM_WORLD, shape.rowSize()), shape);
    Values expected;
    for (std::int64_t place = 0; place < shape.size(); ++place) {
      const auto towards = [&](bool exists, std::int64_t distance) {
        expected.push_back(exists ? (image[count(place + distance)] - image[count(place)]) / 2 : 0);
      };
      towards(place / shape.rowSize() + 1 < shape.rows, shape.rowSize());
      if (!shape.isSignal())
        towards(place / shape.channels % shape.columns + 1 < shape.columns, shape.channels);
    }
    CAPTURE(toString(shape));
    CHECK(multiply(gradient.matrix, image) == expected);
    CHECK(normOf(expected) <= std::sqrt(gradient.normSquared) * normOf(image));
    checkAdjoint(gradient.matrix);
  }
}

}  // namespace cosplit::test
