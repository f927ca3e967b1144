#include "cosplit/job.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "cosplit/method.hpp"
#include "job/setup/assembly.hpp"
#include "petsc/options.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

namespace {

// Jobs live side by side, and inner solvers read PETSc's one database only as they need it.
std::string ownPrefix(const JobSpec& spec) {
  static std::size_t count = 0;
  return spec.innerOptions.empty() ? "" : fmt::format("job{}_", ++count);
}

std::map<std::string, std::string> innerOptionsUnder(const std::string& prefix,
                                                     const JobSpec& spec) {
  std::map<std::string, std::string> options;
  for (const auto& [name, value] : spec.innerOptions) options[prefix + name] = value;
  return options;
}

}  // namespace

struct Job::Data {
  Data(MPI_Comm comm, const JobSpec& given)
      : spec(validated(given, Purpose::inMemory)),
        prefix(ownPrefix(spec)),
        innerOptions(innerOptionsUnder(prefix, spec)) {
    const ScopedOptions whileSettingUp(spec.innerOptions);
    Sources sources(comm, spec);
    sweepJob = assemble(sources, spec, {Purpose::inMemory});
    const Axes& axes = sweepJob.header.axes;
    spec.grid = {axes.chi, axes.mu, axes.solvers};
  }

  JobSpec spec;
  std::string prefix;
  ScopedOptions innerOptions;
  SweepJob sweepJob;
};

Job::Job(MPI_Comm comm, const JobSpec& spec) : data_(std::make_unique<Data>(comm, spec)) {}
Job::Job(Job&&) noexcept = default;
Job& Job::operator=(Job&&) noexcept = default;
Job::~Job() = default;

std::string Job::fingerprint() const {
  return fingerprintOf(data_->sweepJob.header.settings);
}

const Model& Job::model() const {
  return *data_->sweepJob.itemModel.model;
}

const Grid& Job::grid() const {
  return data_->spec.grid;
}

Provenance Job::constants() const {
  Split split = createSplit({grid().chi.front(), grid().mu.front()}, grid().solvers.front());
  return split.problem().splittings[split.choice().splitting].provenance();
}

Split Job::createSplit(Penalty penalty, const std::string& solver) const {
  Split split(commOf(data_->sweepJob.input));
  data_->sweepJob.configure(split);
  split.setOptionsPrefix(data_->prefix);
  split.setProblem(model().at(penalty));
  split.setType(solver);
  return split;
}

Solution Job::solve(Penalty penalty, const std::string& solver) const {
  Split split = createSplit(penalty, solver);
  Array x{data_->sweepJob.header.contents.solutionShape, duplicate(split.problem().start)};
  split.solve(x.values);
  return {std::move(x), split.outcome(), split.choice().type->name, split.ranFused(),
          split.history()};
}

Solution Job::solve() const {
  if (const std::size_t size = data_->sweepJob.header.axes.size(); size > 1) {
    throw InputError(
        fmt::format("this job has {} points; name the one to solve, or sweep them", size));
  }
  return solve({grid().chi.front(), grid().mu.front()}, grid().solvers.front());
}

}  // namespace cosplit
