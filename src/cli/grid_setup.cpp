#include "cli/grid_setup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "cosplit/method.hpp"
#include "sweep/grid.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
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

Axes askedGrid(const Arguments& arguments) {
  Axes axes;
  if (const auto text = arguments.find("chi")) axes.chi = parseAxis(*text, "-chi");
  if (const auto text = arguments.find("mu")) axes.mu = parseAxis(*text, "-mu");
  for (const double mu : axes.mu) validate(Penalty{0, mu});
  for (const double chi : axes.chi) validate(Penalty{chi, std::max(1.0, chi)});
  const std::string list = lowered(arguments.find("solver").value_or("auto"));
  for (const std::string_view name : split(list, ',')) {
    if (name != "auto" && name != "all") findMethod(name);
    axes.solvers.emplace_back(name);
  }
  requireWithinLimit(axes);
  return axes;
}

void requireAxes(const Axes& axes, const ProblemSetup& setup, bool mayChoose) {
  if (!setup.hasPenalty() || (mayChoose && setup.denoises()) || axes.cells() > 0) return;
  throw InputError(fmt::format(
      "{}{}",
      axes.chi.empty() ? "-chi is missing; give the weight of the penalty"
                       : "-mu is missing; give the size up to which the penalty is quadratic",
      setup.denoises() ? ", or let cosplit sweep choose it" : ""));
}

void completeGrid(Axes& axes, const ProblemSetup& setup, double sigma) {
  if (!setup.hasPenalty()) {
    axes.chi = axes.mu = {0};
    return;
  }
  const double unit = sigma > 0 ? toDigits(sigma, 2) : 1;
  const auto scaled = [&](std::vector<double> values) {
    for (double& value : values) value = toDigits(unit * value, 3);
    return values;
  };
  // A pixel has twice the neighbours of a sample, and its stretches are shorter.
  const bool pixels = setup.prior == "tv" && !setup.unknown.isSignal();
  if (axes.chi.empty())
    axes.chi = scaled(pixels ? logarithmicAxis(0.125, 8, 13) : logarithmicAxis(0.25, 64, 17));
  if (axes.mu.empty())
    axes.mu = scaled(pixels ? std::vector{0.01, 0.1, 1.0} : std::vector{0.001, 0.01, 0.1, 1.0});
}

void expandSolvers(Axes& axes, const Words& applicable) {
  for (const std::string& name : std::exchange(axes.solvers, {}))
    axes.include({name == "all" ? applicable : Words{name}, {}, {}});
  requireWithinLimit(axes);
}

}  // namespace cosplit::cli
