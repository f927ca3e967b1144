#include "operators/spectrum/eigenvalue.hpp"

#include <slepceps.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "operators/random.hpp"
#include "petsc/options.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

namespace {

Handle<EPS, EPSDestroy> createEigensolver(MPI_Comm comm, const std::string& prefix) {
  PetscBool started = PETSC_FALSE;
  check(SlepcInitialized(&started));
  if (started == PETSC_FALSE) check(SlepcInitializeNoArguments());
  Handle<EPS, EPSDestroy> solver;
  check(EPSCreate(comm, solver.receive()));
  check(EPSSetOptionsPrefix(solver, innerPrefix(prefix, "constants_", "").c_str()));
  return solver;
}

Ritz largestWithin(double tolerance, Vec model, const Symmetric& multiply,
                   const std::string& prefix) {
  // Random, so that it is not orthogonal to the answer, but the same on any rank count.
  const Vector vector = duplicate(model);
  const Vector product = duplicate(model);
  Random(0, Random::Stream::probe).addNormal(vector, 1);
  multiply(vector, product);
  if (norm(product) == 0) return {.converged = true};

  const Matrix shell = createSquareShell(model, multiply);
  const auto solver = createEigensolver(commOf(model), prefix);
  check(EPSSetOperators(solver, shell, nullptr));
  check(EPSSetProblemType(solver, EPS_HEP));
  check(EPSSetWhichEigenpairs(solver, EPS_LARGEST_REAL));
  const auto basis = static_cast<PetscInt>(std::min<std::int64_t>(48, sizeOf(model)));
  check(EPSSetDimensions(solver, 1, basis, PETSC_DEFAULT));
  check(EPSSetTolerances(solver, tolerance, 100));
  Vec start = vector;
  check(EPSSetInitialSpace(solver, 1, &start));
  check(EPSSetFromOptions(solver));
  check(EPSSolve(solver));
  PetscInt found = 0;
  check(EPSGetConverged(solver, &found));
  if (found == 0) return {};

  Ritz ritz{.converged = true};
  check(EPSGetEigenpair(solver, 0, &ritz.value, nullptr, vector, nullptr));
  multiply(vector, product);
  combine(product, 1, product, -ritz.value, vector);
  ritz.residual = norm(product) / norm(vector);
  return ritz;
}

}  // namespace

Ritz largestEigenvalue(Vec model, const Symmetric& multiply, const std::string& prefix) {
  const Ritz sharp = largestWithin(1e-7, model, multiply, prefix);
  // In a cluster no single vector converges, although the value is found long before.
  return sharp.converged ? sharp : largestWithin(1e-3, model, multiply, prefix);
}

Ritz smallestEigenvalue(Vec model, const Symmetric& multiply, double highest,
                        const std::string& prefix) {
  // Twice the highest keeps the mirrored eigenvalue away from 0, where a relative test cannot pass.
  Ritz mirrored = largestEigenvalue(
      model,
      [&](Vec x, Vec out) {
        multiply(x, out);
        combine(out, 2 * highest, x, -1, out);
      },
      prefix);
  mirrored.value = 2 * highest - mirrored.value;
  return mirrored;
}

void readEigensolverOptions(MPI_Comm comm) {
  check(EPSSetFromOptions(createEigensolver(comm, "")));
  KspHandle solver;
  check(KSPCreate(comm, solver.receive()));
  check(KSPSetOptionsPrefix(solver, "constants_"));
  check(KSPSetFromOptions(solver));
}

double upperEstimate(const Ritz& ritz) {
  if (!ritz.converged) {
    throw Error(
        "the largest eigenvalue of the operator was not found; raise -constants_eps_max_it");
  }
  return (ritz.value + ritz.residual) * (1 + 1e-12);
}

}  // namespace cosplit
