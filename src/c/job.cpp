// The C functions of a job.
#include "c/solver.hpp"
#include "job/data/lent_array.hpp"
#include "petsc/vectors.hpp"

using cosplit::c::call;
using cosplit::c::given;
using cosplit::c::heldBy;

namespace cosplit::c {

struct JobWithLenders {
  JobSpec spec;
  /// References to the vectors and matrices that the spec borrows, by option.
  std::map<std::string, std::shared_ptr<const void>> lenders;
};

}  // namespace cosplit::c

struct _p_SplitJob : cosplit::c::Object<cosplit::c::JobWithLenders> {};

namespace {

void report(const cosplit::SweepResult& result, PetscBool* converged) {
  if (converged != nullptr) *converged = result.converged ? PETSC_TRUE : PETSC_FALSE;
}

std::unique_ptr<cosplit::c::Solver> solverOf(SplitJob job) {
  const auto kept = std::make_shared<const cosplit::c::JobWithLenders>(heldBy(job));
  auto built = std::make_shared<const cosplit::Job>(job->hdr.comm, kept->spec);
  const auto& [chi, mu, solvers] = built->grid();
  if (chi.size() * mu.size() * solvers.size() > 1)
    throw cosplit::InputError(
        "a Split solves one point; give one chi, one mu and one solver, or call SplitJobSweep");
  return std::make_unique<cosplit::c::Solver>(std::move(built), kept);
}

}  // namespace

PetscErrorCode SplitJobCreate(MPI_Comm comm, SplitJob* job) {
  return call(__func__, [&] {
    cosplit::c::create<_p_SplitJob>(comm, job, "SplitJob", SplitJobDestroy, nullptr, [](MPI_Comm) {
      return std::make_unique<cosplit::c::JobWithLenders>();
    });
  });
}

PetscErrorCode SplitJobDestroy(SplitJob* job) {
  return call(__func__, [&] { cosplit::c::destroy(job); });
}

PetscErrorCode SplitJobSetOption(SplitJob job, const char name[], const char value[]) {
  return call(__func__, [&] {
    heldBy(job).spec.set(name + (*given(name, "name") == '-' ? 1 : 0),
                         value != nullptr ? value : "");
  });
}

PetscErrorCode SplitJobSetArray(SplitJob job, const char name[], Vec values, PetscInt axes,
                                const PetscInt extents[]) {
  return call(__func__, [&] {
    cosplit::ArraySpec array{.values = given(values, "values"),
                             .extents = {cosplit::sizeOf(values)}};
    if (axes > 0) array.extents.assign(given(extents, "extents"), extents + axes);
    arrayNamed(heldBy(job).spec, given(name, "name")) = std::move(array);
    heldBy(job).lenders[name] = std::make_shared<cosplit::Vector>(cosplit::Vector::share(values));
  });
}

PetscErrorCode SplitJobSetMatrix(SplitJob job, const char name[], Mat matrix) {
  return call(__func__, [&] {
    matrixNamed(heldBy(job).spec, given(name, "name")) = {.values = given(matrix, "matrix")};
    heldBy(job).lenders[name] = std::make_shared<cosplit::Matrix>(cosplit::Matrix::share(matrix));
  });
}

PetscErrorCode SplitJobSetOptionsPrefix(SplitJob job, const char prefix[]) {
  return call(__func__, [&] {
    cosplit::c::passOn(PetscObjectSetOptionsPrefix(&given(job, "job")->hdr, prefix));
  });
}

PetscErrorCode SplitJobSetFromOptions(SplitJob job) {
  return call(__func__, [&] { heldBy(job).spec.setFromOptions(cosplit::c::prefixOf(job)); });
}

PetscErrorCode SplitJobCreateSplit(SplitJob job, Split* split, Vec* x) {
  return call(__func__, [&] {
    given(x, "x");
    cosplit::c::create(given(job, "job")->hdr.comm, split, "Split", SplitDestroy, SplitView,
                       [&](MPI_Comm) { return solverOf(job); });
    cosplit::check(VecDuplicate(heldBy(*split).split().problem().start, x));
  });
}

PetscErrorCode SplitJobSweep(SplitJob job, PetscInt ranksPerJob, PetscInt task, PetscInt tasks,
                             PetscBool* converged) {
  return call(__func__, [&] {
    const cosplit::JobSpec& spec = heldBy(job).spec;
    cosplit::Spreading spreading{ranksPerJob};
    if (tasks > 0)
      spreading.task = {static_cast<std::size_t>(task), static_cast<std::size_t>(tasks)};
    report(sweep(job->hdr.comm, spec, spreading), converged);
  });
}

PetscErrorCode SplitJobMerge(SplitJob job, PetscBool* converged) {
  return call(__func__, [&] {
    const cosplit::JobSpec& spec = heldBy(job).spec;
    report(cosplit::mergeSweep(job->hdr.comm, spec.output.file), converged);
  });
}

PetscErrorCode SplitRequestStop() {
  cosplit::requestStop();
  return static_cast<PetscErrorCode>(0);
}
