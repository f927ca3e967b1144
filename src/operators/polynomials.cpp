#include "operators/polynomials.hpp"

#include <cmath>
#include <numeric>

#include "petsc/comm.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

// A function of the place along one axis, whose next place lies `stride` pixels on.
struct Profile {
  std::int64_t stride = 1;
  std::vector<double> values;

  [[nodiscard]] double at(std::int64_t pixel) const {
    return values.size() == 1 ? values[0]
                              : values[static_cast<std::size_t>(pixel / stride) % values.size()];
  }
};

// Centred, which makes it orthogonal to the constants and to those of the other axes.
Profile slopeAlong(std::int64_t stride, std::vector<double> places, std::int64_t pixels) {
  const auto length = static_cast<double>(places.size());
  for (const double first = places.front(); double& place : places) place -= first;
  const double mean = std::reduce(places.begin(), places.end()) / length;
  for (double& place : places) place -= mean;
  const double squares = std::inner_product(places.begin(), places.end(), places.begin(), 0.0);
  for (double& place : places) place /= std::sqrt(squares * static_cast<double>(pixels) / length);
  return {stride, std::move(places)};
}

}  // namespace

Matrix createPolynomials(MPI_Comm comm, Range owned, const Shape& shape, bool withSlopes,
                         const std::vector<double>& positions) {
  std::vector<Profile> profiles{{1, {1 / std::sqrt(static_cast<double>(shape.pixels()))}}};
  std::int64_t stride = 1;
  for (const std::int64_t length : {shape.columns, shape.rows, shape.slices}) {
    if (!withSlopes || length == 1) continue;
    std::vector<double> places(static_cast<std::size_t>(length));
    std::iota(places.begin(), places.end(), 0);
    profiles.push_back(slopeAlong(stride, positions.empty() ? places : positions, shape.pixels()));
    stride *= length;
  }
  const auto channels = static_cast<std::size_t>(shape.channels);
  const std::size_t rows = profiles.size() * channels;
  // Calls visit(row, place among this rank's values, entry).
  const auto forEachEntry = [=](auto visit) {
    for (std::size_t row = 0; row < rows; ++row) {
      const Profile& profile = profiles[row / channels];
      std::int64_t pixel = owned.begin / shape.channels;
      for (std::size_t i = row % channels; i < count(owned); i += channels)
        visit(row, i, profile.at(pixel++));
    }
  };
  const auto multiply = [=](Vec x, Vec out) {
    const Reading values(x);
    std::vector<long double> own(rows);
    forEachEntry(
        [&](std::size_t row, std::size_t i, double entry) { own[row] += entry * values[i]; });
    std::vector<double> sums(own.begin(), own.end());
    sumInPlace(commOf(x), sums);
    setFromWhole(out, sums);
  };
  const auto multiplyTransposed = [=](Vec amounts, Vec out) {
    const std::vector<double> each = whole(amounts);
    check(VecZeroEntries(out));
    const Writing values(out);
    forEachEntry(
        [&](std::size_t row, std::size_t i, double entry) { values[i] += entry * each[row]; });
  };
  return createShell(comm, rankIn(comm) == 0 ? static_cast<std::int64_t>(rows) : 0, owned.size(),
                     multiply, multiplyTransposed);
}

}  // namespace cosplit
