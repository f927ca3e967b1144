#include "solver/split_options.hpp"

#include <fmt/format.h>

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
  if (!helpIsAsked()) return;
  std::string text = "Operator splitting (Split) options:\n";
  text += fmt::format("  -{}split_type NAME: the method (auto)\n", prefix);
  for (const auto& option : splitOptions()) text += option.helpLine(prefix);
  check(PetscPrintf(comm, "%s", text.c_str()));
}

}  // namespace

const std::vector<Option<SplitSettings>>& splitOptions() {
  using S = SplitSettings;
  using T = Tolerances;
  using enum Recorded;
  static const std::vector<Option<S>> options{
      declare<S, &S::tolerances, &T::relative>("split_rtol", "R", codec::nonNegative(), always,
                                               "stop when error_bound <= R * the scale"),
      declare<S, &S::tolerances, &T::absolute>(
          "split_atol", "A", codec::nonNegative(), always,
          "also stop when error_bound <= A; with all tolerances 0, run to the cap"),
      declare<S, &S::tolerances, &T::objective>("split_ftol", "F", codec::nonNegative(),
                                                unlessDefault,
                                                "or when objective_bound <= F * min(objective, "
                                                "prior's scale) (1e-4 at a kink, else off)"),
      declare<S, &S::tolerances, &T::scale>(
          "split_scale", "NAME",
          codec::choice<Scale>({{"spread", Scale::spread}, {"solution", Scale::solution}}),
          unlessDefault,
          "spread: that of the data, blind to offsets and outliers; solution: its norm"),
      declare<S, &S::tolerances, &T::maxIterations>(
          "split_max_it", "K", codec::count(), unlessDefault,
          "iteration cap (about twice the predicted count)"),
      declare<S, &S::step>("split_tau", "T", codec::positive(), unlessDefault,
                           "your own step (the best one of the theory)"),
      declare<S, &S::fused>("split_fused", "", codec::flag(), always, "use the tuned kernels"),
      declare<S, &S::monitor>("split_monitor", "", codec::flag(), never, "print every iteration"),
      declare<S, &S::view>("split_view", "", codec::flag(), never,
                           "print settings, theory and outcome after each solve")};
  return options;
}

void Split::configure(const SplitSettings& settings) {
  setTolerances(settings.tolerances);
  if (settings.monitor && !data_->settings.monitor) addMonitor(printingMonitor(data_->comm));
  const bool prints = settings.monitor || data_->settings.monitor;
  data_->settings = settings;
  data_->settings.monitor = prints;
}

void Split::setFromOptions() {
  printHelpIfAsked(data_->comm, data_->prefix);
  if (const auto type = findOption(data_->prefix + "split_type")) setType(*type);
  SplitSettings settings = data_->settings;
  for (const auto& option : splitOptions()) {
    const std::string name = data_->prefix + std::string(option.name);
    if (const auto text = findOption(name)) option.set(settings, *text, "-" + name);
  }
  configure(settings);
}

}  // namespace cosplit
