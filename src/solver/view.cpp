#include <fmt/format.h>

#include "kernels/instruction_set.hpp"
#include "petsc/comm.hpp"
#include "solver/split_data.hpp"

namespace cosplit {

void Split::view(PetscViewer viewer) {
  if (viewer == nullptr) check(PetscViewerASCIIGetStdout(data_->comm, &viewer));
  const auto print = [&](const std::string& line) {
    check(PetscViewerASCIIPrintf(viewer, "%s\n", line.c_str()));
  };
  const int ranks = sizeOf(data_->comm);
  print(fmt::format("Split Object: {}{} MPI process{}",
                    data_->prefix.empty() ? "" : "(" + data_->prefix + ") ", ranks,
                    ranks == 1 ? "" : "es"));
  print(fmt::format("  type: {}", data_->type));
  const Tolerances& limits = tolerances();
  const bool bySpread = limits.scale == Scale::spread && data_->problem.spread < unbounded;
  print(fmt::format("  tolerances: relative={:g}{}, absolute={:g}{}", limits.relative,
                    bySpread ? fmt::format(" (to a spread of {:g})", data_->problem.spread) : "",
                    limits.absolute,
                    limits.objective ? fmt::format(", objective={:g}", *limits.objective) : ""));
  if (data_->problem.splittings.empty()) return;

  const Choice& chosen = choice();
  const Splitting& splitting = data_->problem.splittings[chosen.splitting];
  const Constants constants = chosen.declared;
  const Rate rate = chosen.step.rate;
  print(fmt::format("  method: {} ({}) on the splitting \"{}\"", chosen.type->name,
                    chosen.type->summary, splitting.name));
  print(fmt::format("  {} setting: alpha={:g}, beta={:g}, rho={:g} ({})",
                    toString(constants.setting), constants.alpha, constants.beta, constants.rho,
                    toString(splitting.provenance())));
  if (!chosen.type->needs.directSolver) {
    print(fmt::format("  step={:g}, {}", chosen.step.tau,
                      rate.contracts() ? fmt::format("rate=1-{:g}", rate.gap) : "no rate"));
    print(fmt::format("  iterations: predicted={}, cap={}", predictedIterations(),
                      iterationCap(rate, tolerances())));
  }
  if (reason() == Reason::pending) return;

  print(ranFused() ? fmt::format("  path: fused ({})", splitting.a->traits().batched
                                                           ? "in batches"
                                                           : kernels::instructionSetInUse())
                   : "  path: generic");
  print(
      fmt::format("  ended as {} after {} iterations: error bound={:g}, objective={:.12g}, "
                  "objective bound={:g}",
                  toString(reason()), outcome().iterations, outcome().errorBound,
                  outcome().objective, outcome().objectiveBound));
  if (reason() == Reason::diverged) {
    print("  the residual broke the promised rate: the constants are false, or a value overflowed");
  }
}

}  // namespace cosplit
