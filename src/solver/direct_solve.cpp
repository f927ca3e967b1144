// A solve by the problem's direct solver. Its verdict, too, goes by what is proven.
#include "petsc/log.hpp"
#include "petsc/vectors.hpp"
#include "solver/split_data.hpp"

namespace cosplit {

void Split::Data::solveDirectly() {
  const Logged logged("SplitDirect");
  const Vector solution = std::exchange(awaited, {});
  const DirectSolver::Result result = problem.direct->solve(solution, settings.fused);
  ranFused = settings.fused;

  const Target target(settings.tolerances, problem);
  const Measurement now{.iteration = 1,
                        .residual = 0,
                        .estimateNorm = result.varyingNorm,
                        .objective = result.objective,
                        .error = reference != nullptr ? distance(solution, reference) : notMeasured,
                        .solutionNorm = result.norm};
  Reason reason = Reason::stagnated;
  if (result.bounds.error <= target.admissibleAtFloor(now)) {
    reason = Reason::certified;
  } else if (result.bounds.objective <= target.objectiveTolerance(now)) {
    reason = Reason::objectiveCertified;
  }
  outcome = {.reason = reason,
             .iterations = now.iteration,
             .objective = result.objective,
             .errorBound = result.bounds.error,
             .objectiveBound = result.bounds.objective};
  report(now, result.bounds.error, true);
}

}  // namespace cosplit
