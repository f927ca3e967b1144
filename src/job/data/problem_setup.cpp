#include "job/data/problem_setup.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "job/options/options.hpp"
#include "kernels/losses/loss.hpp"
#include "operators/random.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/equation.hpp"
#include "problems/models/model.hpp"
#include "problems/models/regularised.hpp"
#include "problems/models/weights.hpp"
#include "problems/scores/scores.hpp"
#include "problems/scores/seam.hpp"

namespace cosplit {

ProblemSetup::ProblemSetup(JobData& job, std::size_t item)
    : data{job.shape, {}}, job_(job), spec_(job.spec()) {
  if (job.truth) truth = job.truth->item(item).values;
  if (job.weights) weights = job.weights->item(item).values;
  if (!job.input) return;
  data = job.input->item(item);
  observe();
}

void ProblemSetup::observe() {
  observed = weights != nullptr ? withoutWeightless(data, weights)
                                : Array{data.shape, Vector::share(data.values)};
}

void ProblemSetup::degrade(const Regularised& problem) {
  data = createArray(job_.comm(), data.shape);
  if (problem.forward) {
    check(MatMult(problem.forward->matrix, truth, data.values));
  } else if (problem.blur) {
    blurReflected({job_.unknown, Vector::share(truth)}, problem.blur->kernel, data.values);
  } else {
    check(VecCopy(truth, data.values));
  }
  Random(static_cast<std::uint64_t>(spec_.seed), Random::Stream::noise)
      .addNormal(data.values, *spec_.sigma);
  observe();
}

std::shared_ptr<const Model> ProblemSetup::buildEquation() {
  const std::int64_t size = ownedRange(data.values).size();
  while (job_.assembled.size() < job_.matrices.size())
    job_.assembled.push_back(job_.matrices[job_.assembled.size()].assemble(size, size));
  const EquationSpec& given = spec_.equation;
  return std::make_shared<LinearEquation>(job_.assembled.at(0), job_.assembled.at(1), data.values,
                                          EquationConstants{given.alpha, given.beta, given.rho});
}

void ProblemSetup::completeFit(Regularised& problem) {
  const FitSpec& fit = spec_.fit;
  const kernels::LossFacts& facts = kernels::lossNamed(fit.loss).facts;
  problem.loss = {fit.loss, fit.lossScale.value_or(0)};
  if (facts.scaled && !fit.lossScale) {
    // Huber's choice, which costs a twentieth of the efficiency on normal noise.
    const double sigma = noise();
    problem.loss.scale = 1.345 * sigma / std::sqrt(typicalWeight(weights));
    if (!(sigma > 0))
      throw InputError("-loss_scale is missing, and the data has no noise to choose it by");
    if (job_.items() == 1) job_.notes["loss_scale"] = fmt::format("{:.6g}", problem.loss.scale);
  }
  problem.lower = std::max(spec_.bounds.lower.value_or(-unbounded), facts.counts ? 0 : -unbounded);
  problem.upper = spec_.bounds.upper.value_or(unbounded);
  if (!problem.blur) return;
  job_.notes["boundary"] = fit.boundary == Boundary::periodic  ? "periodic"
                           : fit.boundary == Boundary::reflect ? "reflect"
                                                               : "unknown";
  for (const std::string& warning : job_.forward->warnings()) job_.warn(warning);
  if (job_.items() == 1) warnOfSeam();
}

void ProblemSetup::warnOfSeam() {
  if (spec_.fit.boundary != Boundary::periodic || spec_.degrade) return;
  const std::optional<Kernel> kernel = job_.forward->kernelFor(job_.unknown);
  if (!kernel || !hasSeam(observed, *kernel)) return;
  job_.warn(
      "the data's opposite edges do not match, but the blur is taken to be periodic, which can "
      "ruin the whole solution; add -boundary unknown");
}

Regularised ProblemSetup::outline() const {
  return {.data = {observed.shape, Vector::share(observed.values)},
          .unknown = job_.unknown,
          .mayHaveGaps = spec_.fit.masksGaps || weights != nullptr,
          .ridge = spec_.fit.ridge,
          .prior = spec_.prior,
          .weights = Vector::share(weights),
          .spacing = job_.spacing.share(),
          .direct = job_.direct,
          .priorMatrix = job_.priorMatrix};
}

double ProblemSetup::noise() const {
  return spec_.sigma ? *spec_.sigma : estimateNoise(outline());
}

std::shared_ptr<const Model> ProblemSetup::build(const DenseOptions& options) {
  if (spec_.problem == ProblemKind::equation) return buildEquation();
  regularised_ = std::make_shared<Regularised>(outline());
  Regularised& problem = *regularised_;
  job_.forward->create(problem, data.shape, options);
  if (spec_.degrade) degrade(problem);
  if (spec_.model.create) {
    regularised_.reset();
    if (std::shared_ptr<const Model> model = spec_.model.create(data)) return model;
    throw InputError(fmt::format("the model {} was not created", inQuotes(spec_.model.name)));
  }
  problem.data = {observed.shape, Vector::share(observed.values)};
  completeFit(problem);
  const auto adapt = typeOf(problem.prior).adaptTo;
  if (adapt != nullptr && problem.blur) job_.warn(adapt(problem.prior, *problem.blur));
  const Tolerances& tolerances = spec_.split.tolerances;
  return createModel(regularised_, tolerances.scale == Scale::spread
                                       ? std::optional(tolerances.relative)
                                       : std::nullopt);
}

}  // namespace cosplit
