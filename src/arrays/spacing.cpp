#include "arrays/spacing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "arrays/median.hpp"
#include "arrays/neighbours.hpp"
#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

AxisFactors factorsOf(const std::vector<double>& sizes) {
  if (sizes.size() < 2) return {1, 1, 1};
  const double least = std::ranges::min(sizes);
  return {least / sizes[sizes.size() - 2], least / sizes.back(),
          sizes.size() == 3 ? least / sizes.front() : 1};
}

Spacing Spacing::of(Vec positions) {
  constexpr double widestRatio = 1e30;
  MPI_Comm comm = commOf(positions);
  Spacing spacing{Vector::share(positions), duplicate(positions)};
  {
    const Neighbourhood places(positions, 1);
    const Writing steps(spacing.steps);
    std::vector<double> inner;
    for (std::ptrdiff_t i = 0; i < places.size(); ++i) {
      if (!std::isnan(places[i + 1])) inner.push_back(places[i + 1] - places[i]);
    }
    // The same, whichever way the positions run.
    const double direction = medianOver(comm, inner).value_or(1) < 0 ? -1 : 1;
    for (double& step : inner) step *= direction;
    const double median = medianOver(comm, inner).value_or(1);
    std::ranges::fill(steps, 1.0);
    std::ranges::transform(inner, steps.begin(), [&](double step) { return step / median; });
    spacing.median = median;
    agree(comm, [&] {
      const auto bad = std::ranges::find_if(
          steps, [](double step) { return !(step >= 1 / widestRatio && step <= widestRatio); });
      if (bad == steps.end()) return;
      throw InputError(fmt::format(
          "the positions must rise throughout or fall throughout, by steps within {:g} of the "
          "median one, but do not after index {} (from 0)",
          widestRatio, ownedRange(positions).begin + (bad - steps.begin())));
    });
  }
  check(VecMin(spacing.steps, nullptr, &spacing.shortest));
  return spacing;
}

Spacing Spacing::forChannelsOf(const Shape& shape) const {
  Spacing all = share();
  for (Vector* one : {&all.positions, &all.steps}) {
    if (shape.channels == 1) continue;
    const std::vector<double> ofSamples = whole(*one);
    *one = std::move(createArray(commOf(*one), shape).values);
    for (std::int64_t i = ownedRange(*one).begin; double& value : Writing(*one))
      value = ofSamples[static_cast<std::size_t>(i++ / shape.channels)];
  }
  return all;
}

std::vector<double> ofFirstChannel(std::vector<double> values, std::int64_t channels) {
  const auto count = static_cast<std::size_t>(channels);
  for (std::size_t k = 0; k * count < values.size(); ++k) values[k] = values[k * count];
  values.resize((values.size() + count - 1) / count);
  return values;
}

}  // namespace cosplit
