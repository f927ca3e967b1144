#include "job/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/method.hpp"
#include "io/eigensystem_file.hpp"
#include "job/grid_setup.hpp"
#include "job/iterating.hpp"
#include "job/options.hpp"
#include "job/problem_setup.hpp"
#include "operators/spectrum/eigenvalue.hpp"
#include "petsc/comm.hpp"
#include "petsc/options.hpp"
#include "petsc/vectors.hpp"
#include "problems/gaps.hpp"
#include "problems/scores.hpp"
#include "problems/whiteness.hpp"
#include "solver/target.hpp"
#include "store/admission.hpp"

namespace cosplit {
namespace {

DenseOptions denseOptionsOf(const JobSpec& spec, const Axes& asked,
                            const AssemblyOptions& assembly) {
  // At 4096 unknowns an eigendecomposition repays itself from about the fourth solve on.
  const std::size_t solvers =
      std::ranges::count(asked.solvers, "all") > 0 ? 4 : asked.solvers.size();
  DenseOptions options{.manySolves =
                           asked.cells() * (solvers + (spec.output.reference ? 2 : 0)) >= 4};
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

// At μ = 0 the degrees of freedom count the level stretches, which only an exact solution has.
double degreesOfFreedom(const Model& model, Penalty penalty, Vec solution, const Record& record) {
  const auto direct =
      penalty.mu == 0 && record.solverUsed != "direct" ? model.at(penalty).direct : nullptr;
  if (!direct) return model.degreesOfFreedom(penalty, solution);
  const Vector exact = duplicate(solution);
  direct->solve(exact, true);
  return model.degreesOfFreedom(penalty, exact);
}

// It stands in for SURE, but for the gaps of an image's plain denoising.
std::shared_ptr<const Whiteness> whitenessFor(const JobSpec& spec, const ProblemSetup& setup,
                                              const Model& model) {
  const std::optional<Regularised>& problem = setup.regularised();
  if (!problem || model.hasDegreesOfFreedom() ||
      (spec.problem == ProblemKind::denoise && hasTwoTerms(*problem)))
    return nullptr;
  auto whiteness = std::make_shared<Whiteness>(*problem);
  return whiteness->exists() ? whiteness : nullptr;
}

void addScores(Assignment& job, ProblemSetup& setup, double sigma,
               const std::shared_ptr<const Whiteness>& whiteness) {
  const auto truth =
      std::make_shared<Vector>(setup.truth ? std::move(setup.truth->values) : Vector());
  job.score = [truth, sigma, whiteness, sure = job.header.contents.sure, model = job.model,
               data = std::make_shared<Vector>(Vector::share(setup.observed().values)),
               weights = Vec{job.weights}](Penalty penalty, Vec solution, Record& record) {
    if (*truth != nullptr) record.psnr = psnrOf(solution, *truth);
    if (whiteness) record.whiteness = whiteness->of(solution);
    if (!sure) return;
    record.sure = sureOf(solution, *data, sigma,
                         degreesOfFreedom(*model, penalty, solution, record), weights);
  };
}

// Stored scores must stay comparable, even if the estimate was made by another rule.
double noiseFor(const JobSpec& spec, const ProblemSetup& setup, const Precedent& precedent) {
  if (spec.sigma) return *spec.sigma;
  const double sigma = estimateNoise(setup.observed(), setup.weights);
  const double stored = precedent.noise.value_or(sigma);
  return std::abs(stored - sigma) > 1e-5 * sigma ? stored : sigma;
}

// Scores compare entry by entry, so a model of the user's must lay its unknown out as the job does.
void checkLayout(const Assignment& job, const Problem& problem) {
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
    return hasGaps(input)
               ? "gaps are filled with straight lines, and error_bound covers the observed samples"
               : "";
  }
  if (splitting.constants().rho > 0) return "";
  if (splitting.summation && hasPrior(spec)) {
    return std::string(
               "rho = 0 (the loss or the operator leaves some direction flat, or nearly so), so no "
               "error can be certified, but objective_bound is proven where it is finite; ") +
           (objectiveShare(split.tolerances(), split.choice().declared.beta == 0) > 0
                ? "solves stop on it"
                : "solves stop on a small residual, or sooner with -split_ftol") +
           (spec.problem == ProblemKind::restore ? "; -ridge brings the certificate back" : "");
  }
  std::string caution =
      fmt::format("rho = 0 ({}), so no error can be certified, and solves stop on a small residual",
                  hasPrior(spec) ? "the data has gaps, or the operator is singular or nearly so"
                                 : "A is not strongly monotone");
  if (spec.problem == ProblemKind::restore) caution += "; -ridge brings the certificate back";
  if (split.boundsObjective())
    caution += "; objective_bound is proven, and -split_ftol stops on it";
  if (priorOf(spec) == Prior::wavelet && hasGaps(input))
    caution += "; wavelets cannot fill gaps wider than 2^levels, but -prior tv can";
  return caution;
}

// At μ = 0 no iteration on total variation comes near enough to the solution to measure errors by.
void requireReference(const Assignment& job, const JobSpec& spec, const Problem& problem) {
  const auto& summation = problem.splittings.front().summation;
  if (spec.output.reference && summation &&
      (!summation->smooth() || std::ranges::count(job.header.axes.mu, 0.0) > 0))
    throw InputError(
        "-reference needs a smooth objective here: mu > 0, no bounds, and -loss squares or huber");
  if (spec.output.reference && priorOf(spec) == Prior::totalVariation && !problem.direct &&
      std::ranges::count(job.header.axes.mu, 0.0) > 0)
    throw InputError("-reference needs mu > 0 here; at mu 0 only signals and wavelets have one");
}

// What holds of the first point holds of all.
void noteTheory(Assignment& job, const JobSpec& spec, Split& split, Vec observed) {
  split.setType(job.header.axes.solvers.front());
  const Splitting& splitting = split.problem().splittings[split.choice().splitting];
  auto& notes = job.header.notes;
  notes["setting"] = toString(splitting.constants().setting);
  notes["constants"] = toString(splitting.provenance());
  if (std::string caution = cautionFor(spec, splitting, split, observed); !caution.empty())
    notes["caution"] = std::move(caution);
  if (spec.split.tolerances.objective.value_or(0) > 0 && !split.boundsObjective()) {
    throw InputError(
        "-split_ftol needs a bound on the objective, and this problem has none: that takes proven "
        "rho > 0 and a function to minimise, total variation without an operator, or the solver "
        "admm on a blur");
  }
  job.spread = split.problem().spread;
  if (!split.problem().direct || spec.split.step) return;
  // Here μ > 0, since at 0 it takes `direct` even where it otherwise iterates.
  split.setProblem(job.model->at({job.header.axes.chi[0], std::max(1.0, job.header.axes.chi[0])}));
  split.setType("auto");
  if (split.choice().type->needs.directSolver) notes["auto"] = "direct";
}

}  // namespace

Assignment assemble(Sources& sources, const JobSpec& spec, const AssemblyOptions& options) {
  MPI_Comm group = sources.comm();
  const OutputSpec& output = spec.output;
  Assignment job;
  Header& header = job.header;
  ProblemSetup setup(sources, spec);
  header.settings = std::move(setup.settings);
  header.settings.merge(settingsOf(spec));
  header.axes = askedGrid(spec, options.purpose);
  Precedent precedent;
  if (options.store != nullptr && !output.overwrite) {
    onRoot(group, [&] { requireSameJob(*options.store, header.settings); });
    precedent = precedentIn(group, *options.store, header.settings);
  }

  const Schedule history =
      output.historyEvery ? Schedule::every(*output.historyEvery) : Schedule::thinning();
  job.configure = [history, settings = spec.split](Split& split) {
    split.configure(settings);
    split.setHistory(history);
  };
  job.model = setup.build(denseOptionsOf(spec, header.axes, options));
  if (output.reference || (precedent.exists && !precedent.direct))
    job.model = std::make_shared<Iterating>(job.model, output.reference);
  job.input = Vector::share(setup.data.values);
  job.positions = Vector::share(setup.spacing.positions);
  job.weights = Vector::share(setup.weights);
  // The stored points of a job with gaps may have no score, and those added must not outrank them.
  const bool scoresByDefault = (options.purpose == Purpose::sweep || spec.sigma) &&
                               (!precedent.exists || precedent.sure || !spec.fit.masksGaps);
  header.inputShape = setup.data.shape;
  header.contents = {.solutionShape = setup.unknown,
                     .solution = output.saveSolution,
                     .history = !history.empty(),
                     .reference = output.reference,
                     .psnr = setup.truth.has_value(),
                     .sure = job.model->hasDegreesOfFreedom() &&
                             options.purpose != Purpose::inMemory &&
                             output.sure.value_or(scoresByDefault),
                     .position = job.positions != nullptr,
                     .weights = job.weights != nullptr};
  header.notes = std::move(setup.notes);
  header.notes["problem"] = header.settings.at("problem");
  header.notes["options"] = output.description;

  double sigma = spec.sigma.value_or(0);
  if (header.axes.cells() == 0 || header.contents.sure) {
    sigma = noiseFor(spec, setup, precedent);
    header.notes["noise"] = fmt::format("{:.6g} ({})", sigma, spec.sigma ? "given" : "estimated");
  }
  if (header.axes.cells() == 0) completeGrid(job, {*setup.regularised(), sigma}, precedent);
  completeSolvers(job);
  // Points that were stored without that score must not be outranked by those added.
  std::shared_ptr<const Whiteness> whiteness;
  if (options.purpose != Purpose::inMemory && (!precedent.exists || precedent.whiteness))
    whiteness = whitenessFor(spec, setup, *job.model);
  header.contents.whiteness = whiteness != nullptr;
  if (setup.regularised() && setup.regularised()->blur)
    header.kernel = setup.regularised()->blur->kernel;
  addScores(job, setup, sigma, whiteness);

  Split split(group);
  job.configure(split);
  split.setProblem(job.model->at({header.axes.chi[0], header.axes.mu[0]}));
  if (spec.model.create) checkLayout(job, split.problem());
  requireReference(job, spec, split.problem());
  predictCosts(job);
  noteTheory(job, spec, split, setup.observed().values);
  tryInnerOptions(spec, header.axes, split);
  return job;
}

}  // namespace cosplit
