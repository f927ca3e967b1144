#include "job/changes.hpp"

#include "cosplit/error.hpp"
#include "job/data/problem_setup.hpp"
#include "job/options/options.hpp"
#include "job/options/validation.hpp"
#include "petsc/vectors.hpp"
#include "store/change_table.hpp"

namespace cosplit {
namespace {

std::vector<double> valuesIn(Vec vector) {
  return vector != nullptr ? whole(vector) : std::vector<double>();
}

}  // namespace

std::vector<Sheet> changesOf(const JobSpec& given, std::span<const double> solutions,
                             std::span<const double> mus, double least) {
  const JobSpec spec = validated(given, Purpose::sweep);
  Sources sources(PETSC_COMM_SELF, spec);
  JobData job(sources, spec);
  requireChanges(job.shape, spec.prior.couple != Coupling::none);
  if (job.items() != mus.size()) throw InputError("the data has changed since the fit");
  job.load(false);
  const auto size = static_cast<std::size_t>(job.shape.size());
  std::vector<Sheet> tables;
  for (std::size_t item = 0; item < job.items(); ++item) {
    ProblemSetup setup(job, item);
    if (spec.degrade) setup.build({});
    WholeSignal signal{
        .data = valuesIn(setup.observed.values),
        .weights = valuesIn(setup.weights),
        .timeline = Timeline::of(job.notes, valuesIn(job.spacing.positions), job.shape),
        .noise = {kernels::lossNamed(spec.fit.loss).facts, spec.sigma, spec.noiseLength,
                  std::max(1, priorOf(spec).vanishingMoments)},
        .mu = mus[item]};
    if (spec.sigma == 0 && solutions.size() == size * job.items())
      signal.solution.assign(&solutions[item * size], &solutions[item * size] + size);
    tables.push_back(changeTable(std::move(signal), least));
  }
  return tables;
}

}  // namespace cosplit
