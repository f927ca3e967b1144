#include <cmath>

#include "catch.hpp"
#include "cosplit/cosplit.h"
#include "cosplit/handle.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace {

using cosplit::check;
using cosplit::Vector;
using SplitHandle = cosplit::Handle<Split, SplitDestroy>;

constexpr PetscInt size = 11;

cosplit::Matrix diagonalOf(double value) {
  cosplit::Matrix matrix;
  check(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 1, nullptr, 0,
                     nullptr, matrix.receive()));
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  check(MatShift(matrix, value));
  return matrix;
}

PetscErrorCode scale(Vec x, Vec out, void* gain) {
  return VecAXPBY(out, *static_cast<double*>(gain), 0, x);
}

PetscErrorCode clip(double /*tau*/, Vec x, Vec out, void* most) {
  const cosplit::Reading from(x);
  std::ranges::transform(from, cosplit::Writing(out).begin(),
                         [&](double v) { return std::min(v, *static_cast<double*>(most)); });
  return static_cast<PetscErrorCode>(0);
}

// 2x − 6 + x = 0, with constants that are loose enough for it to take a while.
struct Posed {
  Posed() {
    check(VecSet(z, 6));
    check(SplitCreate(PETSC_COMM_WORLD, split.receive()));
    check(SplitSetMatrix(split, SPLIT_A, matrix, z));
    check(SplitSetApply(split, SPLIT_B, scale, &gain));
    check(SplitSetConstants(split, SPLIT_B, 0.05, 0, PETSC_TRUE));
  }

  SplitConvergedReason solve() {
    SplitConvergedReason reason = SPLIT_CONVERGED_ITERATING;
    check(SplitSolve(split, x));
    check(SplitGetConvergedReason(split, &reason));
    check(SplitGetIterationNumber(split, &iterations));
    check(SplitGetErrorBound(split, &bound));
    return reason;
  }

  [[nodiscard]] double distanceFrom(double value) const {
    const Vector exact = cosplit::duplicate(x);
    check(VecSet(exact, value));
    return cosplit::distance(x, exact);
  }

  cosplit::Matrix matrix = diagonalOf(2);
  Vector z = cosplit::createImage(matrix);
  Vector x = cosplit::duplicate(z);
  double gain = 1;
  PetscInt64 iterations = 0;
  double bound = 0;
  SplitHandle split;
};

}  // namespace

TEST_CASE_METHOD(Posed, "C solves, and sees changes to a matrix and its side", "[c][parallel]") {
  REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
  CHECK(distanceFrom(2) <= bound);
  check(VecSet(z, 3));
  REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
  CHECK(distanceFrom(1) <= bound);
  check(MatScale(matrix, 0.25));
  REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
  CHECK(distanceFrom(2) <= bound);
  CHECK(bound < 1e-6);
}

TEST_CASE_METHOD(Posed, "C takes a constraint, a third term and a map", "[c][parallel]") {
  double most = 1.5;
  check(SplitSetApply(split, SPLIT_B, nullptr, nullptr));
  check(SplitSetResolvent(split, SPLIT_B, clip, &most));
  check(SplitSetConstants(split, SPLIT_B, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_TRUE));
  REQUIRE(solve() > 0);
  CHECK(distanceFrom(1.5) < 1e-6);
  check(SplitSetMatrix(split, SPLIT_C, diagonalOf(4), nullptr));
  REQUIRE(solve() > 0);
  CHECK(distanceFrom(1) < 1e-6);
  check(SplitSetMap(split, SPLIT_B, diagonalOf(3)));
  REQUIRE(solve() > 0);
  CHECK(distanceFrom(0.5) < 1e-5);
}

TEST_CASE_METHOD(Posed, "A convergence test ends a solve, but certifies nothing", "[c][parallel]") {
  struct Wish {
    PetscInt64 last;
    SplitConvergedReason reason;
    int destroyed = 0;
  };
  const auto test = [](Split, const SplitProgress* now, SplitConvergedReason* reason,
                       void* context) {
    const auto* wish = static_cast<Wish*>(context);
    *reason = now->iteration == wish->last ? wish->reason : SPLIT_CONVERGED_ITERATING;
    return static_cast<PetscErrorCode>(0);
  };
  const auto destroy = [](void** context) {
    ++static_cast<Wish*>(*context)->destroyed;
    return static_cast<PetscErrorCode>(0);
  };
  Wish wish{3, SPLIT_CONVERGED_CERTIFIED};
  check(SplitSetTolerances(split, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 500));
  check(SplitSetConvergenceTest(split, test, &wish, destroy));
  CHECK(solve() == SPLIT_CONVERGED_ACCEPTED);
  CHECK(iterations == 3);
  CHECK(distanceFrom(2) <= bound);
  wish = {4, SPLIT_DIVERGED_STAGNATED};
  CHECK(solve() == SPLIT_DIVERGED_STAGNATED);
  wish.last = -1;
  CHECK(solve() == SPLIT_DIVERGED_ITERATION_CAP);
  CHECK(iterations == 500);
  check(SplitSetConvergenceTest(split, nullptr, nullptr, nullptr));
  CHECK(wish.destroyed == 1);
  CHECK(solve() == SPLIT_CONVERGED_CERTIFIED);
}

TEST_CASE_METHOD(Posed, "The inner solvers that C gives out are those that run", "[c][parallel]") {
  int steps = 0;
  const auto count = [](auto /*solver*/, PetscInt, PetscReal, void* context) {
    ++*static_cast<int*>(context);
    return static_cast<PetscErrorCode>(0);
  };
  KSP ksp = nullptr;
  check(SplitSetType(split, "fbs"));
  check(SplitSetOptionsPrefix(split, "outer_"));
  check(SplitGetKSP(split, SPLIT_A, &ksp));
  check(KSPMonitorSet(ksp, count, &steps, nullptr));
  for (const double side : {6, 9}) {
    steps = 0;
    check(VecSet(z, side));
    REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
    CHECK(distanceFrom(side / 3) <= bound);
    CHECK(steps > 0);
  }
  CHECK(SplitGetKSP(split, SPLIT_B, &ksp) == PETSC_ERR_ARG_WRONG);

  SNES snes = nullptr;
  CHECK(SplitGetSNES(split, &snes) == PETSC_ERR_ARG_WRONG);
  check(SplitSetType(split, "ppa"));
  check(SplitGetSNES(split, &snes));
  steps = 0;
  check(SNESMonitorSet(snes, count, &steps, nullptr));
  CHECK(solve() == SPLIT_CONVERGED_CERTIFIED);
  CHECK(steps > 0);
}

TEST_CASE_METHOD(Posed, "Faults come back to C as codes", "[c][parallel]") {
  CHECK(SplitSolve(nullptr, x) == PETSC_ERR_ARG_NULL);
  CHECK(SplitSolve(split, nullptr) == PETSC_ERR_ARG_NULL);
  CHECK(SplitSetType(split, "nonesuch") == PETSC_ERR_ARG_WRONG);
  CHECK(SplitSolve(split, cosplit::createEvenVector(PETSC_COMM_WORLD, size + 1)) ==
        PETSC_ERR_ARG_WRONG);
  check(SplitMonitorSet(
      split, [](Split, const SplitProgress*, void*) -> PetscErrorCode { return PETSC_ERR_FP; },
      nullptr, nullptr));
  CHECK(SplitSolve(split, x) == PETSC_ERR_FP);
  check(SplitMonitorCancel(split));
  CHECK(solve() == SPLIT_CONVERGED_CERTIFIED);
}

TEST_CASE_METHOD(Posed, "A job's Split outlives the job and its data", "[c][parallel]") {
  cosplit::Handle<SplitJob, SplitJobDestroy> job;
  check(SplitJobCreate(PETSC_COMM_WORLD, job.receive()));
  check(SplitJobSetArray(job, "input", z, 0, nullptr));
  CHECK(SplitJobSetOption(job, "chi", "x") == PETSC_ERR_ARG_WRONG);
  check(SplitJobSetOption(job, "chi", "1,2"));
  check(SplitJobSetOption(job, "mu", "0.5"));
  CHECK(SplitJobCreateSplit(job, split.receive(), x.receive()) == PETSC_ERR_ARG_WRONG);
  check(SplitJobSetOption(job, "chi", "1"));
  check(SplitJobSetOption(job, "upper", "5"));
  check(SplitJobCreateSplit(job, split.receive(), x.receive()));
  job = {};
  z = {};
  REQUIRE(solve() > 0);
  CHECK(distanceFrom(5) < 1e-6);
}

TEST_CASE_METHOD(Posed, "A job takes a matrix as its prior", "[c][parallel]") {
  cosplit::Handle<SplitJob, SplitJobDestroy> job;
  check(SplitJobCreate(PETSC_COMM_WORLD, job.receive()));
  check(VecSet(z, 7));
  check(SplitJobSetArray(job, "input", z, 0, nullptr));
  check(SplitJobSetMatrix(job, "prior", diagonalOf(3)));
  check(SplitJobSetOption(job, "chi", "1"));
  check(SplitJobSetOption(job, "mu", "0.5"));
  check(SplitJobCreateSplit(job, split.receive(), x.receive()));
  REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
  CHECK(distanceFrom(7 - 3) <= bound);
}

TEST_CASE_METHOD(Posed, "C solves in place, and keeps the outcome until the next solve",
                 "[c][parallel]") {
  x = Vector::share(z);
  REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
  CHECK(distanceFrom(2) <= bound);
  SplitConvergedReason reason = SPLIT_CONVERGED_ITERATING;
  check(SplitSetType(split, "ea"));
  check(SplitGetConvergedReason(split, &reason));
  CHECK(reason == SPLIT_CONVERGED_CERTIFIED);
  CHECK(SplitSolve(split, cosplit::createEvenVector(PETSC_COMM_WORLD, 3)) == PETSC_ERR_ARG_WRONG);
  check(SplitGetConvergedReason(split, &reason));
  CHECK(reason == SPLIT_CONVERGED_ITERATING);
  CHECK(SplitSetUp(split) == 0);
}

TEST_CASE_METHOD(Posed, "A callback may ask its Split, but not change it", "[c][parallel]") {
  const auto meddle = [](Split own, const SplitProgress*, void* side) {
    const char* type = nullptr;
    check(VecSet(static_cast<Vec>(side), 6));
    CHECK(SplitGetType(own, &type) == 0);
    CHECK(SplitSetStep(own, 0.01) == PETSC_ERR_ARG_WRONG);
    CHECK(SplitMonitorCancel(own) == PETSC_ERR_ARG_WRONG);
    CHECK(SplitSetMap(own, SPLIT_A, nullptr) == PETSC_ERR_ARG_WRONG);
    return static_cast<PetscErrorCode>(0);
  };
  check(SplitMonitorSet(split, meddle, Vec{z}, nullptr));
  CHECK(solve() == SPLIT_CONVERGED_CERTIFIED);
}

TEST_CASE_METHOD(Posed, "Three smooth terms are certified, and a kink bounds no objective",
                 "[c][parallel]") {
  double most = 1.5;
  double excess = 0;
  check(SplitSetMatrix(split, SPLIT_C, diagonalOf(3), nullptr));
  REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
  CHECK(distanceFrom(1) <= bound);
  check(SplitSetMatrix(split, SPLIT_C, nullptr, nullptr));
  check(SplitSetApply(split, SPLIT_B, nullptr, nullptr));
  check(SplitSetResolvent(split, SPLIT_B, clip, &most));
  check(SplitSetConstants(split, SPLIT_B, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_TRUE));
  REQUIRE(solve() == SPLIT_CONVERGED_CERTIFIED);
  check(SplitGetObjective(split, nullptr, &excess));
  CHECK(std::isinf(excess));
}

TEST_CASE_METHOD(Posed, "tolerances take PETSc's words for the default and for no limit") {
  const auto current = [&] {
    std::tuple<PetscReal, PetscReal, PetscReal, PetscInt64> all;
    auto& [rtol, atol, ftol, cap] = all;
    check(SplitGetTolerances(split, &rtol, &atol, &ftol, &cap));
    return all;
  };
  const auto initial = current();
  check(SplitSetTolerances(split, 1e-9, 1e-12, 1e-2, 3));
  CHECK(solve() == SPLIT_DIVERGED_ITERATION_CAP);
  const PetscInt64 unlimited = -3;
  check(SplitSetTolerances(split, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, unlimited));
  CHECK(std::get<0>(current()) == 1e-9);
  CHECK(std::get<3>(current()) > 1'000'000'000'000);
  CHECK(solve() == SPLIT_CONVERGED_CERTIFIED);
  check(SplitSetTolerances(split, PETSC_DETERMINE, PETSC_DETERMINE, PETSC_DETERMINE,
                           PETSC_DETERMINE));
  CHECK(current() == initial);
}
