#include "sweep/sweep_job.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cosplit/method.hpp"
#include "operators/spectrum/threshold.hpp"
#include "petsc/vectors.hpp"
#include "store/admission.hpp"

namespace cosplit {
namespace {

// For one value in one simple loop.
constexpr double genericSeconds = 1e-9;
constexpr double fusedSeconds = 0.1e-9;
constexpr double setUpLoops = 100;
constexpr double secondsPerPoint = 1e-4;

double secondsPerValue(Split& split) {
  if (split.choice().type->needs.directSolver) return split.predictedCost() * genericSeconds;
  return (split.predictedCost() + setUpLoops) *
         (split.problem().fusedEngine ? fusedSeconds : genericSeconds);
}

}  // namespace

Inputs SweepJob::inputs() const {
  Inputs all{{"input", input}, {"position", positions}, {"weights", weights}};
  std::erase_if(all, [](const auto& entry) { return entry.second == nullptr; });
  if (header.axes.isBatch()) all.erase("input");
  return all;
}

void SweepJob::announceIn(const Store& store) const {
  announce(commOf(input), store, header, inputs(), writeItems);
}

void predictCosts(SweepJob& job) {
  const Axes& axes = job.header.axes;
  const auto values = static_cast<double>(job.header.contents.solutionShape.size());
  Split split(commOf(job.input));
  job.configure(split);
  job.header.predictedCost.resize(axes.size());
  for (std::size_t cell = 0; cell < axes.cells(); ++cell) {
    const Point first = axes.at(cell);
    split.setProblem(job.itemModel.model->at({first.chi, first.mu}));
    if (cell == 0) job.layout = Vector::share(split.problem().start);
    for (std::size_t point = cell; point < axes.perItem(); point += axes.cells()) {
      split.setType(axes.at(point).solver);
      try {
        // Array tasks must arrive at the same plan, although their nodes may round differently.
        job.header.predictedCost[point] =
            toBits(secondsPerValue(split) * values + secondsPerPoint, 8, std::round);
      } catch (const InputError& error) {
        if (axes.cells() == 1) throw;
        throw InputError(fmt::format("at chi {}, mu {}: {}", first.chi, first.mu, error.what()));
      }
    }
  }
  for (std::size_t point = axes.perItem(); point < axes.size(); ++point)
    job.header.predictedCost[point] = job.header.predictedCost[point - axes.perItem()];
}

}  // namespace cosplit
