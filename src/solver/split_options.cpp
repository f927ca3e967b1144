#include "solver/split_options.hpp"

#include <fmt/core.h>

#include "petsc/options.hpp"
#include "solver/split_data.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

Monitor printingMonitor(MPI_Comm comm) {
  return {[comm](const Progress& now) {
    const std::string line =
        fmt::format("{:6} Split residual {:.6e}  error bound {:.6e}  objective {:.12e}\n",
                    now.iteration, now.residual, now.errorBound, now.objective);
    check(PetscPrintf(comm, "%s", line.c_str()));
  }};
}

void printHelpIfAsked(MPI_Comm comm, const std::string& prefix) {
  PetscBool asked = PETSC_FALSE;
  check(PetscOptionsHasHelp(nullptr, &asked));
  if (asked == PETSC_FALSE) return;
  std::string text = "Operator splitting (Split) options:\n";
  for (const OptionHelp& option : splitOptions) {
    text += fmt::format("  -{}{} {}: {}\n", prefix, option.name, option.value, option.meaning);
  }
  check(PetscPrintf(comm, "%s", text.c_str()));
}

}  // namespace

void Split::setFromOptions() {
  printHelpIfAsked(data_->comm, data_->prefix);
  const auto read = [&](const char* name, const auto& take) {
    const std::string option = data_->prefix + "split_" + name;
    if (const auto value = findOption(option)) take(*value, "-" + option);
  };
  using Text = const std::string&;
  Tolerances limits = data_->tolerances;
  read("type", [&](Text value, Text) { setType(value); });
  read("tau", [&](Text value, Text name) { setStep(parsePositive(value, name)); });
  read("rtol", [&](Text value, Text name) { limits.relative = parseNonNegative(value, name); });
  read("atol", [&](Text value, Text name) { limits.absolute = parseNonNegative(value, name); });
  read("max_it", [&](Text value, Text name) { limits.maxIterations = parseCount(value, name); });
  read("fused", [&](Text value, Text name) { setFused(parseFlag(value, name)); });
  read("view", [&](Text value, Text name) { data_->viewsAfterSolve = parseFlag(value, name); });
  read("monitor", [&](Text value, Text name) {
    if (!parseFlag(value, name) || data_->printsProgress) return;
    addMonitor(printingMonitor(data_->comm));
    data_->printsProgress = true;
  });
  setTolerances(limits);
}

}  // namespace cosplit
