#include "cli/job_setup.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/grid_setup.hpp"
#include "cli/print.hpp"
#include "io/eigensystem_file.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "problems/gaps.hpp"
#include "problems/scores.hpp"
#include "store/admission.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

Schedule historyOf(const Arguments& arguments) {
  return arguments.has("history_every") ? Schedule::every(arguments.count("history_every", 0))
                                        : Schedule::thinning();
}

// By value, so that 1e-8 and 0.00000001 are the same job.
Settings solverSettings(const Arguments& arguments, const Tolerances& tolerances) {
  Settings settings{{"split_rtol", fmt::format("{}", tolerances.relative)},
                    {"split_atol", fmt::format("{}", tolerances.absolute)},
                    {"split_fused", fmt::format("{}", arguments.flag("split_fused", true))},
                    {"reference", fmt::format("{}", arguments.flag("reference"))},
                    {"save_solution", fmt::format("{}", arguments.flag("save_solution", true))}};
  if (tolerances.maxIterations)
    settings["split_max_it"] = std::to_string(*tolerances.maxIterations);
  for (const std::string name : {"split_tau", "history_every", "sigma"}) {
    if (arguments.has(name)) settings[name] = fmt::format("{}", arguments.nonNegative(name, 0));
  }
  for (const auto& [name, value] : arguments.inner) {
    const bool onlyPrints = std::ranges::any_of(
        Words{"monitor", "view", "reason"},
        [&key = name](const std::string& part) { return key.find(part) != std::string::npos; });
    if (!onlyPrints) settings[name] = inQuotes(value);
  }
  return settings;
}

// Without those that differ between the runs of one sweep.
std::string optionsText(const Arguments& arguments) {
  Words words;
  for (const Words& option : arguments.spelledOut()) {
    if (option[0] != "-task" && option[0] != "-overwrite")
      words.insert(words.end(), option.begin(), option.end());
  }
  return shellQuoted(words);
}

DenseOptions denseOptionsOf(const Arguments& arguments, const Axes& asked, const Store& store) {
  // At 4096 unknowns an eigendecomposition repays itself from about the fourth solve on.
  const std::size_t solvers =
      std::ranges::count(asked.solvers, "all") > 0 ? 4 : asked.solvers.size();
  DenseOptions options{
      .manySolves = asked.cells() * (solvers + (arguments.flag("reference") ? 2 : 0)) >= 4,
      .cache = cacheAt(store.cache())};
  if (arguments.flag("dry_run")) options.cache.save = nullptr;
  return options;
}

// PETSc reads the options of inner solvers only as it needs them, so each solver takes one step.
void tryInnerOptions(const Arguments& arguments, const Axes& axes, Split& split) {
  if (arguments.inner.empty()) return;
  split.setTolerances({.maxIterations = 0});
  const Vector scratch = duplicate(split.problem().start);
  try {
    for (const std::string& solver : axes.solvers) {
      split.setType(solver);
      split.solve(scratch);
    }
  } catch (const PetscFailure& failure) {
    throw InputError(
        fmt::format("the inner solver does not work as configured: {}", failure.what()));
  }
  for (const auto& [name, value] : arguments.inner) {
    PetscBool used = PETSC_FALSE;
    check(PetscOptionsUsed(nullptr, name.c_str(), &used));
    if (used == PETSC_FALSE) {
      throw InputError(
          fmt::format("no inner solver of this job reads {}; check its spelling, or leave it out",
                      inQuotes("-" + name)));
    }
  }
}

void addScores(Assignment& job, ProblemSetup& setup, double sigma) {
  const auto truth =
      std::make_shared<Vector>(setup.truth ? std::move(setup.truth->values) : Vector());
  job.score = [truth, sigma, sure = job.header.contents.sure, model = job.model,
               data = Vec{job.input}](Penalty penalty, Vec solution, Record& record) {
    if (*truth != nullptr) record.psnr = psnrOf(solution, *truth);
    if (sure)
      record.sure = sureOf(solution, data, sigma, model->degreesOfFreedom(penalty, solution));
  };
}

}  // namespace

Assignment setUpJob(MPI_Comm group, const Arguments& arguments, const Store& store,
                    Purpose purpose) {
  Assignment job;
  Header& header = job.header;
  header.axes = askedGrid(arguments);
  const Schedule history = historyOf(arguments);
  job.configure = [history](Split& split) {
    split.setFromOptions();
    split.setHistory(history);
  };
  Split split(group);
  job.configure(split);
  header.settings = solverSettings(arguments, split.tolerances());
  ProblemSetup setup(group, arguments);
  header.settings.merge(setup.settings);
  requireAxes(header.axes, setup, purpose == Purpose::sweep);
  if (!arguments.flag("overwrite")) onRoot(group, [&] { requireSameJob(store, header.settings); });

  job.model = setup.build(denseOptionsOf(arguments, header.axes, store));
  job.input = Vector::share(setup.data.values);
  header.inputShape = setup.data.shape;
  header.contents = {
      .solutionShape = setup.unknown,
      .solution = arguments.flag("save_solution", true),
      .history = !history.empty(),
      .reference = arguments.flag("reference"),
      .psnr = setup.truth.has_value(),
      .sure = job.model->hasDegreesOfFreedom() &&
              arguments.flag("sure", purpose == Purpose::sweep || arguments.has("sigma"))};
  header.notes = std::move(setup.notes);
  header.notes["options"] = optionsText(arguments);

  const bool choosesGrid = setup.hasPenalty() && header.axes.cells() == 0;
  double sigma = arguments.nonNegative("sigma", 0);
  if (choosesGrid || header.contents.sure) {
    if (!arguments.has("sigma")) sigma = estimateNoise(setup.data);
    header.notes["noise"] =
        fmt::format("{:.6g} ({})", sigma, arguments.has("sigma") ? "given" : "estimated");
  }
  completeGrid(header.axes, setup, sigma);
  addScores(job, setup, sigma);

  split.setProblem(job.model->at({header.axes.chi[0], header.axes.mu[0]}));
  expandSolvers(header.axes, split.applicableTypes());
  const Constants constants = split.problem().splittings.front().constants();
  header.notes["setting"] = toString(constants.setting);
  if (constants.rho == 0) {
    header.notes["caution"] = fmt::format(
        "rho = 0 ({}), so no error can be certified, and solves stop on a small residual{}",
        setup.hasPenalty() ? "the data has gaps, or the operator is singular or nearly so"
                           : "A is not strongly monotone",
        setup.problem == "restore" ? "; -ridge brings the certificate back" : "");
    if (setup.prior == "wavelet" && hasGaps(job.input)) {
      header.notes["caution"] +=
          "; wavelets cannot fill gaps wider than 2^levels, but -prior tv can";
    }
  }
  predictCosts(job);
  tryInnerOptions(arguments, header.axes, split);
  return job;
}

void introduce(const Assignment& job) {
  const auto& notes = job.header.notes;
  remark("read " + notes.at("input_description"));
  if (notes.contains("operator_description")) remark("read " + notes.at("operator_description"));
  if (notes.contains("noise")) remark("the deviation of the noise is " + notes.at("noise"));
  if (notes.contains("caution")) remark(notes.at("caution"));
}

}  // namespace cosplit::cli
