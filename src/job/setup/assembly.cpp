#include "job/setup/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/method.hpp"
#include "io/eigensystem_file.hpp"
#include "job/data/memory.hpp"
#include "job/data/problem_setup.hpp"
#include "job/options/options.hpp"
#include "job/setup/batch.hpp"
#include "job/setup/grid_setup.hpp"
#include "job/setup/score_choice.hpp"
#include "operators/spectrum/eigenvalue.hpp"
#include "petsc/comm.hpp"
#include "petsc/interrupt.hpp"
#include "petsc/memory.hpp"
#include "petsc/options.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/gaps.hpp"
#include "solver/target.hpp"
#include "store/admission.hpp"
#include "store/own_files.hpp"
#include "sweep/search_run.hpp"

namespace cosplit {
namespace {

DenseOptions denseOptionsOf(const JobSpec& spec, const Axes& asked,
                            const AssemblyOptions& assembly) {
  // At 4096 unknowns an eigendecomposition repays itself from about the fourth solve on.
  const std::size_t solvers =
      std::ranges::count(asked.solvers, "all") > 0 ? 4 : asked.solvers.size();
  DenseOptions options{
      .manySolves = asked.items * asked.cells() * (solvers + (spec.output.reference ? 2 : 0)) >= 4};
  if (assembly.store != nullptr) options.cache = cacheAt(assembly.store->cache());
  if (assembly.dryRun) options.cache.save = nullptr;
  return options;
}

// PETSc reads the options of inner solvers only as it needs them, so each solver takes one step.
void tryInnerOptions(const JobSpec& spec, const Axes& axes, Split& split) {
  if (spec.innerOptions.empty()) return;
  split.setTolerances({.maxIterations = 0});
  const Vector scratch = duplicate(split.problem().start);
  try {
    if (!spec.model.create) readEigensolverOptions(commOf(scratch));
    for (const std::string& solver : axes.solvers) {
      split.setType(solver);
      split.solve(scratch);
    }
  } catch (const PetscFailure& failure) {
    throw InputError(
        fmt::format("the inner solver does not work as configured: {}", failure.what()));
  }
  for (const auto& [name, value] : spec.innerOptions) {
    if (!anyOver(commOf(scratch), innerOptionWasRead(name))) {
      throw InputError(
          fmt::format("no inner solver of this job reads {}; check its spelling, or leave it out",
                      inQuotes("-" + name)));
    }
  }
}

// A model with the arrays that it was built from.
struct Built {
  Built(JobData& data, std::size_t item, const DenseOptions& options)
      : setup(data, item),
        model(setup.build(options)),
        scores(std::make_shared<ItemScores>(data.spec(), setup, model)) {}

  ProblemSetup setup;
  std::shared_ptr<const Model> model;
  std::shared_ptr<ItemScores> scores;
};

// The first of those items that can be solved. If none can, the fault is most likely the job's.
std::unique_ptr<Built> buildFirst(JobData& data, const std::vector<std::size_t>& items,
                                  const DenseOptions& options) {
  std::optional<std::string> fault;
  for (const std::size_t item : items) {
    try {
      return std::make_unique<Built>(data, item, options);
    } catch (const InputError& error) {
      if (items.size() == 1) throw;
      if (!fault) fault = fmt::format("no item can be solved; item {}: {}", item, error.what());
      // The operator comes first, and would fail again.
      if (data.forward->hasFailed()) throw;
    }
  }
  throw InputError(*fault);
}

AutomaticGrid gridFor(const JobSpec& spec, const ProblemSetup& setup, double sigma) {
  return {*setup.regularised(), DataScale::of(setup.observed, setup.weights, sigma, spec.fit.loss),
          spec.fit.lossScale.has_value()};
}

// `withZero` says whether a search may take μ = 0.
ItemModel itemModelOf(const JobSpec& spec, const Built& built, const Contents& contents,
                      double sigma, bool withZero) {
  ItemModel item{built.model,
                 [=, scores = built.scores](Penalty penalty, Vec solution, Record& record) {
                   scores->addTo(record, contents, sigma, penalty, solution);
                 }};
  if (!contents.search) return item;
  item.space = spaceOf(gridFor(spec, built.setup, built.scores->noiseFrom(sigma)), spec.grid,
                       contents.score, withZero);
  item.createTrials = [=, scores = built.scores] {
    return scores->createTrials(contents.score, sigma);
  };
  return item;
}

// Scores compare entry by entry, so a model of the user's must lay its unknown out as the job does.
void checkLayout(const SweepJob& job, const Problem& problem) {
  const Contents& contents = job.header.contents;
  const Shape& shape = contents.solutionShape;
  if (sizeOf(problem.start) != shape.size()) {
    throw InputError(fmt::format("the model has {} unknowns, but the job {}; give their -shape",
                                 sizeOf(problem.start), toString(shape)));
  }
  MPI_Comm comm = commOf(job.input);
  const std::int64_t own =
      shareOf(shape.allRows(), rankIn(comm), sizeOf(comm)).size() * shape.rowSize();
  if ((contents.psnr || contents.sure) && anyOver(comm, ownedRange(problem.start).size() != own))
    throw InputError("for scores, the model's unknown must be laid out as createArray does it");
}

std::string cautionFor(const JobSpec& spec, const Splitting& splitting, Split& split, Vec input) {
  if (splitting.provenance() == Provenance::estimated) {
    return fmt::format(
        "the constants are estimated, since a proof would take too long, so no error can be "
        "certified, and solves stop on a small residual{}",
        spec.problem == ProblemKind::equation ? "; if you know them, give -alpha, -beta and -rho"
        : hasPrior(spec)                      ? "; -ridge brings the certificate back"
                                              : "");
  }
  if (split.choice().type->needs.directSolver) {
    return (spec.fit.masksGaps || !spec.weights.empty() || spec.weights.column) && hasGaps(input)
               ? "gaps are filled with straight lines, and error_bound covers the observed samples"
               : "";
  }
  if (splitting.constants().rho > 0) {
    const Tolerances& given = split.tolerances();
    const bool mayMislead = !given.objective && split.boundsObjective() &&
                            objectiveShare(given, split.choice().declared.beta == 0) > 0 &&
                            (given.relative != Tolerances().relative || given.absolute > 0);
    return mayMislead ? "where the objective is not smooth, solves also stop at -split_ftol, by "
                        "default 1e-4, which mostly comes first; for a closer answer tighten that"
                      : "";
  }
  if (!hasPrior(spec))
    return "rho = 0 (A is not strongly monotone), so no error can be certified, and solves stop on "
           "a small residual";
  const std::string_view aboutGaps = hasGaps(input) ? priorOf(spec).aboutGaps : "";
  return fmt::format(
      "rho = 0 (gaps, the loss or the operator leave some direction flat, or nearly so), so no "
      "error can be certified, but objective_bound is proven where it is finite; {}{}{}{}",
      objectiveShare(split.tolerances(), split.choice().declared.beta == 0) > 0
          ? "solves stop on it"
          : "solves stop on a small residual, or sooner with -split_ftol",
      spec.problem == ProblemKind::restore ? "; -ridge brings the certificate back" : "",
      aboutGaps.empty() ? "" : "; ", aboutGaps);
}

// At μ = 0 no iteration on total variation comes near enough to the solution to measure errors by.
void requireReference(const SweepJob& job, const JobSpec& spec, const Problem& problem) {
  const auto& summation = problem.splittings.front().summation;
  if (spec.output.reference && summation &&
      (!summation->smooth() || std::ranges::count(job.header.axes.mu, 0.0) > 0))
    throw InputError(
        "-reference needs a smooth objective here: mu > 0, no bounds, and -loss squares or huber");
  if (spec.output.reference && hasPrior(spec) && !priorOf(spec).orthonormal && !problem.direct &&
      std::ranges::count(job.header.axes.mu, 0.0) > 0)
    throw InputError("-reference needs mu > 0 here; at mu 0 only signals and wavelets have one");
}

// Notes the setting, the constants and any caution of the first point, which hold of all points.
void noteTheory(SweepJob& job, const JobSpec& spec, Split& split, Vec observed, bool stored) {
  split.setType(job.header.axes.solvers.front());
  const Splitting& splitting = split.problem().splittings[split.choice().splitting];
  auto& notes = job.header.notes;
  notes["setting"] = toString(splitting.constants().setting);
  notes["constants"] = toString(splitting.provenance());
  if (std::string caution = cautionFor(spec, splitting, split, observed); !caution.empty())
    notes["caution"] = std::move(caution);
  if (spec.split.tolerances.objective.value_or(0) > 0 && !split.boundsObjective()) {
    throw InputError(
        "-split_ftol needs a bound on the objective, and this problem has none: that takes a "
        "function to minimise, and proven constants");
  }
  job.spread = split.problem().spread;
  if (!stored || !split.problem().direct || spec.split.step) return;
  // Here μ > 0, since at 0 it takes `direct` even where it otherwise iterates.
  split.setProblem(
      job.itemModel.model->at({job.header.axes.chi[0], std::max(1.0, job.header.axes.chi[0])}));
  split.setType("auto");
  if (split.choice().type->needs.directSolver) notes["auto"] = "direct";
}

// Fills in what the header has of the noise. Stored scores must stay comparable, even if their
// estimate was made by another rule.
double settleNoise(Header& header, const JobSpec& spec, const Built& built,
                   const std::optional<ItemSurvey>& survey, std::optional<double> shown,
                   std::optional<double> stored) {
  if (header.axes.cells() > 0 && !header.contents.sure) return spec.sigma.value_or(0);
  if (spec.sigma) shown = spec.sigma;
  double sigma = shown ? *shown : built.setup.noise();
  if (!shown && header.axes.cells() == 0 && header.contents.heldOut)
    sigma = built.scores->noiseFrom(sigma);
  if (!spec.sigma && !survey && std::abs(stored.value_or(sigma) - sigma) > 1e-5 * sigma)
    sigma = *stored;
  header.notes["noise"] =
      survey && !spec.sigma ? survey->describeNoise()
                            : fmt::format("{:.6g} ({})", sigma, spec.sigma ? "given" : "estimated");
  if (survey) header.itemNoise = survey->noise();
  return sigma;
}

// Fills in the axes of the grid that are not given.
void chooseGrid(SweepJob& job, const JobSpec& spec, const Built& built,
                const std::optional<ItemSurvey>& survey, const StoredChoices& choices,
                double sigma) {
  Header& header = job.header;
  const Score score = header.contents.score;
  AutomaticGrid grid = gridFor(spec, built.setup, sigma);
  if (header.axes.chi.empty() && choices.chi.empty() && score != Score::none) {
    SearchRun search({.model = built.model,
                      .space = spaceOf(grid, spec.grid, score, true),
                      .createTrials = [&] { return built.scores->createTrials(score, sigma); }},
                     {});
    while (!search.choice()) {
      if (anyOver(commOf(job.input), interruptRequested())) throw Interrupted();
      search.advance();
    }
    // The other items of a batch differ from the typical one.
    grid.centreOn(*search.choice(), survey ? 3 : 2);
  }
  // An iteration would take for ever at the χ of a loud item and the μ of a quiet one.
  const bool direct = survey && built.model->at({1, 1}).direct && solvesDirectly(spec);
  if (survey) header.itemsOffGrid = survey->cover(grid, direct ? 1e20 : 32);
  if (!header.itemsOffGrid.empty()) {
    addWarning(header.notes,
               fmt::format("the noise of {} is too far from that of the others for one grid to "
                           "serve them, so their best points are useless; sweep them on their own",
                           describeItems(header, header.itemsOffGrid)));
  }
  completeGrid(job, grid, choices);
}

// Settles the scores and the grid, and gives the job the models of its items. The axes of a job
// that searches are left at its first trial.
void setUpChoosing(SweepJob& job, const std::shared_ptr<JobData>& data, const Built& built,
                   const std::optional<ItemSurvey>& survey, const StoredChoices& choices,
                   Purpose purpose, const DenseOptions& dense) {
  const JobSpec& spec = data->spec();
  Header& header = job.header;
  Contents& contents = header.contents;
  const bool chooses = header.axes.cells() == 0;
  contents.search =
      chooses && purpose == Purpose::solve && choices.chi.empty() && choices.mu.empty();
  const bool scores = purpose != Purpose::inMemory;
  const std::optional<double> shown =
      scores ? chooseScore(header, spec, purpose == Purpose::sweep, *built.scores, choices)
             : std::nullopt;
  if (contents.search && contents.score == Score::none)
    throw InputError("no score can choose the point here; give -chi and -mu, or -truth");
  const double sigma = settleNoise(header, spec, built, survey, shown, choices.noise);
  if (scores && !shown) warnOfScore(header, spec, *built.scores, sigma);
  const bool withZero =
      contents.search && allowsZeroMu(job, gridFor(spec, built.setup, sigma).space().start.chi);
  job.itemModel = itemModelOf(spec, built, contents, sigma, withZero);
  if (contents.search) {
    header.axes.chi = {job.itemModel.space.start.chi};
    header.axes.mu = {job.itemModel.space.plainMu};
  } else if (chooses) {
    chooseGrid(job, spec, built, survey, choices, sigma);
  }
  completeSolvers(job);
  if (!survey) return;
  addItems(job, data, [=, &spec, noise = survey->noise()](std::size_t item) {
    return itemModelOf(spec, Built(*data, item, dense), contents, noise[item], withZero);
  });
}

void describeData(SweepJob& job, const JobData& data, const ProblemSetup& setup) {
  Header& header = job.header;
  const bool itemsHaveWeights = data.weights && data.weights->items() > 1;
  job.input = Vector::share(setup.data.values);
  job.positions = Vector::share(data.spacing.positions);
  if (!itemsHaveWeights) job.weights = Vector::share(setup.weights);
  header.inputShape = data.shape;
  header.itemNames = data.itemNames();
  header.contents.solutionShape = data.unknown;
  header.contents.psnr = data.truth.has_value();
  header.contents.position = job.positions != nullptr;
  header.contents.weights = data.weights.has_value();
  header.contents.sharedWeights = data.items() > 1 && data.weights && !itemsHaveWeights;
  header.notes = data.notes;
  header.notes["problem"] = header.settings.at("problem");
  header.notes["options"] = data.spec().output.description;
  if (setup.regularised() != nullptr && setup.regularised()->blur)
    header.kernel = setup.regularised()->blur->kernel;
}

// Takes the settings under which the store has this same job, unless that is to be replaced.
StoredChoices followStore(JobData& data, Settings& settings, const AssemblyOptions& options) {
  const Store& store = *options.store;
  const bool overwrite = data.spec().output.overwrite;
  if (const std::string entries = data.hashOfMatrices(); !entries.empty())
    data.notes["matrix_entries"] = entries;
  data.notes["input_files"] = noteOfFiles(store, filesOf(data.spec()));
  if (overwrite && !options.isTask) return {};
  Settings adopted = settings;
  std::map<std::string, std::string> notes = data.notes;
  adoptStoredSettings(data.comm(), store, adopted, notes);
  if (!overwrite) onRoot(data.comm(), [&] { requireSameJob(store, adopted); });
  StoredChoices choices = choicesIn(data.comm(), store, adopted);
  if (choices.exists || !overwrite) {
    settings = std::move(adopted);
    data.notes = std::move(notes);
  }
  return choices;
}

}  // namespace

SweepJob assemble(Sources& sources, const JobSpec& spec, const AssemblyOptions& options) {
  MPI_Comm group = sources.comm();
  const OutputSpec& output = spec.output;
  const auto data = std::make_shared<JobData>(sources, spec);
  if (data->items() > 1 && options.purpose == Purpose::inMemory)
    throw InputError("a Job takes no batch; sweep it, or make a Job for each item");
  SweepJob job;
  Header& header = job.header;
  header.axes = askedGrid(spec, data->items());
  if (options.store == nullptr) countRanksOnNode(group);
  requireMemoryFor(*data, options.purpose);
  job.memory = memoryOfRank(*data, options.purpose, sizeOf(group));
  data->load(options.fingerprinted);
  header.settings = data->settings;
  header.settings.merge(settingsOf(spec));
  const StoredChoices choices =
      options.store != nullptr ? followStore(*data, header.settings, options) : StoredChoices();

  const Schedule history =
      output.historyEvery ? Schedule::every(*output.historyEvery) : Schedule::thinning();
  job.configure = [history, settings = spec.split](Split& split) {
    split.configure(settings);
    split.setHistory(history);
  };
  // A Job's user may ask for anything later.
  if (options.purpose != Purpose::inMemory && solvesDirectly(spec) && !spec.split.monitor &&
      !runsToCap(spec.split.tolerances))
    data->direct = DirectUse::only;
  if (choices.exists && !choices.direct) data->direct = DirectUse::atKinks;
  if (output.reference) data->direct = DirectUse::never;
  std::optional<ItemSurvey> survey;
  if (data->items() > 1) survey.emplace(*data);
  const DenseOptions dense = denseOptionsOf(spec, header.axes, options);
  const std::unique_ptr<Built> built =
      buildFirst(*data, survey ? survey->ranking : std::vector<std::size_t>{0}, dense);
  const ProblemSetup& setup = built->setup;
  job.itemModel.model = built->model;
  describeData(job, *data, setup);

  Contents& contents = header.contents;
  contents.solution = output.saveSolution;
  contents.history = !history.empty();
  contents.reference = output.reference;
  setUpChoosing(job, data, *built, survey, choices, options.purpose, dense);

  // One solve in memory at a given point should not wait for it.
  if (const auto problem = setup.regularised();
      problem && !problem->hasOperator() && (options.store != nullptr || header.choosesPoint())) {
    if (std::string hint = typeOf(problem->prior).hintFor(*problem); !hint.empty())
      header.notes["hint"] = std::move(hint);
  }

  Split split(group);
  job.configure(split);
  split.setProblem(job.itemModel.model->at({header.axes.chi[0], header.axes.mu[0]}));
  if (spec.model.create) checkLayout(job, split.problem());
  requireReference(job, spec, split.problem());
  predictCosts(job);
  noteTheory(job, spec, split, setup.observed.values, options.store != nullptr);
  tryInnerOptions(spec, header.axes, split);
  if (contents.search && spec.grid.chi.empty()) header.axes.chi = {searchedFor};
  if (contents.search && spec.grid.mu.empty()) header.axes.mu = {searchedFor};
  return job;
}

}  // namespace cosplit
