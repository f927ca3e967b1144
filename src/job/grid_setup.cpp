#include "job/grid_setup.hpp"

#include <fmt/core.h>

#include <utility>

#include "cosplit/error.hpp"
#include "job/options.hpp"
#include "sweep/grid.hpp"

namespace cosplit {
namespace {

void requireWithinLimit(const Axes& axes) {
  if (axes.size() <= maxGridPoints) return;
  throw InputError(
      fmt::format("the grid has {} points, more than the limit of {}; split it into several sweeps",
                  axes.size(), maxGridPoints));
}

double toDigits(double value, int digits) {
  return parseReal(fmt::format("{:.{}e}", value, digits - 1), "the noise level");
}

}  // namespace

Axes askedGrid(const JobSpec& spec, const ProblemSetup& setup, Purpose purpose) {
  Axes axes;
  axes.include({spec.grid.solvers, spec.grid.chi, spec.grid.mu});
  requireWithinLimit(axes);
  if (!hasPrior(spec)) {
    for (std::vector<double>* axis : {&axes.chi, &axes.mu}) {
      if (axis->empty()) *axis = {0};
    }
  }
  if (axes.cells() > 0 || (purpose != Purpose::solve && setup.denoises())) return axes;
  throw InputError(fmt::format(
      "{}{}",
      axes.chi.empty() ? "-chi is missing; give the weight of the penalty"
                       : "-mu is missing; give the size up to which the penalty is quadratic",
      setup.denoises() ? ", or let cosplit sweep choose it" : ""));
}

void completeGrid(Axes& axes, const JobSpec& spec, const Shape& unknown, double sigma) {
  const double unit = sigma > 0 ? toDigits(sigma, 2) : 1;
  const auto scaled = [&](std::vector<double> values) {
    for (double& value : values) value = toDigits(unit * value, 3);
    return values;
  };
  // A pixel has twice the neighbours of a sample, and its stretches are shorter.
  const bool pixels = priorOf(spec) == Prior::totalVariation && !unknown.isSignal();
  if (axes.chi.empty())
    axes.chi = scaled(pixels ? logarithmicAxis(0.125, 8, 13) : logarithmicAxis(0.25, 64, 17));
  if (axes.mu.empty())
    axes.mu = scaled(pixels ? std::vector{0.01, 0.1, 1.0} : std::vector{0.001, 0.01, 0.1, 1.0});
}

void expandSolvers(Axes& axes, const std::vector<std::string>& applicable) {
  for (const std::string& name : std::exchange(axes.solvers, {}))
    axes.include({name == "all" ? applicable : std::vector{name}, {}, {}});
  requireWithinLimit(axes);
}

}  // namespace cosplit
