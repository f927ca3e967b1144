#include "arrays/neighbours.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arrays/median.hpp"
#include "petsc/comm.hpp"
#include "petsc/gather.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr double none = std::numeric_limits<double>::quiet_NaN();

// Of those within (low, high]; 0 if there are none.
double medianStep(const Array& data, const Neighbourhood& z, std::int64_t channel, double low,
                  double high) {
  const auto inRange = [&](std::size_t place) {
    const auto i = static_cast<std::ptrdiff_t>(place);
    const double size = std::abs(z[i + data.shape.channels] - z[i]);
    return size > low && size <= high ? size : none;
  };
  return medianOf(data.values, inRange, channel, data.shape.channels).value_or(0);
}

}  // namespace

Neighbourhood::Neighbourhood(Vec vector, std::int64_t margin)
    : own_(vector), margin_(margin), margins_(static_cast<std::size_t>(2 * margin), none) {
  const Range owned = ownedRange(vector);
  const std::int64_t before = std::min(margin, owned.begin);
  std::vector<PetscInt> places;
  for (const Range side : {Range{owned.begin - before, owned.begin},
                           Range{owned.end, std::min(owned.end + margin, sizeOf(vector))}}) {
    for (std::int64_t i = side.begin; i < side.end; ++i) places.push_back(static_cast<PetscInt>(i));
  }
  Gather(vector, places).fetch(own_.data(), margins_.data() + margin - before);
}

std::optional<double> fromRankBefore(MPI_Comm comm, std::optional<double> own) {
  const std::vector<double> all =
      gatheredFromAll(comm, std::span<const double>(std::array{own.value_or(none)}));
  for (auto rank = static_cast<std::size_t>(rankIn(comm)); rank-- > 0;) {
    if (!std::isnan(all[rank])) return all[rank];
  }
  return std::nullopt;
}

TypicalStep typicalStep(const Array& data, std::int64_t channel, double least) {
  const std::int64_t channels = data.shape.channels;
  const Neighbourhood z(data.values, channels);
  const auto medianWithin = [&](double low, double high) {
    return medianStep(data, z, channel, low, high);
  };
  TypicalStep typical{medianWithin(least, INFINITY)};
  while (typical.size > 100 * medianWithin(least, typical.size)) {
    least = typical.size;
    const double above = medianWithin(least, INFINITY);
    if (above == 0) break;
    typical = {above, true};
  }
  return typical;
}

double quietStep(const Array& data) {
  const Neighbourhood z(data.values, data.shape.channels);
  double least = none;
  for (std::int64_t channel = 0; channel < data.shape.channels; ++channel) {
    double step = INFINITY;
    for (int halving = 0; halving < 4; ++halving) step = medianStep(data, z, channel, 0, step);
    if (step > 0) least = std::fmin(least, step);
  }
  return std::isnan(least) ? 0 : least;
}

std::vector<double> meanStepsOf(const Array& data) {
  const std::int64_t channels = data.shape.channels;
  const std::int64_t down = data.shape.rowSize();
  const Neighbourhood z(data.values, down);
  std::vector<double> means;
  for (std::int64_t channel = 0; channel < channels; ++channel) {
    const double limit = 100 * typicalStep(data, channel, 0).size;
    double sum = 0;
    for (std::ptrdiff_t i = channel; i < z.size(); i += channels) {
      for (const std::int64_t apart : {channels, down}) {
        // The small share keeps it above rounding, where the typical step is but a last digit.
        const double size = std::abs(z[i + apart] - z[i]);
        if (!std::isnan(size)) sum += (std::min(size, limit) + 1e-9 * size) / 2;
      }
    }
    sum = sumOver(commOf(data.values), sum);
    if (sum > 0) means.push_back(sum / static_cast<double>(data.shape.pixels()));
  }
  std::ranges::sort(means);
  return means;
}

}  // namespace cosplit
