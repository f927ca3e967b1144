/* The C interface, in PETSc's conventions. docs/c.md is its guide. Calls are collective, and both
   objects are PetscObjects. */
#pragma once

#include <petscsnes.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-*) */

/* Solves Ax + Bx + Cx = 0, where C is optional. */
typedef struct _p_Split* Split;
/* One of the built-in problems, with all that the command line can say of it. */
typedef struct _p_SplitJob* SplitJob;

/* A carries the strong monotonicity, and a constraint that has to hold exactly goes last. SPLIT_SUM
 * is A + B, and only for SplitGetKSP. */
typedef enum { SPLIT_A, SPLIT_B, SPLIT_C, SPLIT_SUM } SplitTerm;

/* The values are those of `reason` in a result file. */
typedef enum {
  SPLIT_CONVERGED_CERTIFIED = 1,
  SPLIT_CONVERGED_SMALL_RESIDUAL = 2,
  SPLIT_CONVERGED_OBJECTIVE_CERTIFIED = 3,
  SPLIT_CONVERGED_ACCEPTED = 4,
  SPLIT_CONVERGED_ITERATING = 0,
  SPLIT_DIVERGED_ITERATION_CAP = -1,
  SPLIT_DIVERGED_STAGNATED = -2,
  SPLIT_DIVERGED_CONSTANTS = -3,
  SPLIT_DIVERGED_FAILED = -4
} SplitConvergedReason;

typedef struct {
  PetscInt64 iteration;
  PetscReal residual;
  PetscReal objective;
  PetscReal errorBound;
} SplitProgress;

/* out = T(x) */
typedef PetscErrorCode SplitApplyFn(Vec x, Vec out, void* context);
/* out = (I + tau T)^-1 x */
typedef PetscErrorCode SplitResolventFn(PetscReal tau, Vec x, Vec out, void* context);
/* The function of which T is the gradient. */
typedef PetscErrorCode SplitValueFn(Vec x, PetscReal* value, void* context);
typedef PetscErrorCode SplitMonitorFn(Split split, const SplitProgress* now, void* context);
/* `reason` arrives as the built-in verdict. It must leave the same on all ranks. */
typedef PetscErrorCode SplitConvergenceTestFn(Split split, const SplitProgress* now,
                                              SplitConvergedReason* reason, void* context);
/* Frees a context, whose address it is given. */
typedef PetscErrorCode SplitContextDestroyFn(void** context);

PetscErrorCode SplitCreate(MPI_Comm comm, Split* split);
PetscErrorCode SplitDestroy(Split* split);

/* The term Mx - side, with its constants proven. `side` may be NULL. A solve sees later changes to
 * both. */
PetscErrorCode SplitSetMatrix(Split split, SplitTerm term, Mat matrix, Vec side);
/* Or those of its functions that you have. NULL takes one away. */
PetscErrorCode SplitSetApply(Split split, SplitTerm term, SplitApplyFn* apply, void* context);
PetscErrorCode SplitSetResolvent(Split split, SplitTerm term, SplitResolventFn* resolvent,
                                 void* context);
PetscErrorCode SplitSetValue(Split split, SplitTerm term, SplitValueFn* value, void* context);
/* They must err downwards. PETSC_DEFAULT is 0 for functions, and proven for a matrix, which also
   shows by itself whether it is a gradient. */
PetscErrorCode SplitSetConstants(Split split, SplitTerm term, PetscReal cocoercivity,
                                 PetscReal monotonicity, PetscBool gradient);
/* Makes the term K^T T(Kx). NULL takes K away. */
PetscErrorCode SplitSetMap(Split split, SplitTerm term, Mat map);
/* The layout of x, for calls ahead of SplitSolve on a problem without a matrix. */
PetscErrorCode SplitSetSolution(Split split, Vec x);

/* A method's name, or "auto". */
PetscErrorCode SplitSetType(Split split, const char type[]);
/* The method that runs, which for "auto" takes a problem to tell. It is valid until the next call
 * of this. */
PetscErrorCode SplitGetType(Split split, const char* type[]);
/* As -split_rtol, _atol, _ftol and _max_it. PETSC_DEFAULT or PETSC_CURRENT leaves one as it is,
 * and PETSC_DETERMINE restores its default. maxIterations may be PETSC_UNLIMITED, which is -3. One
 * that is not set comes back as PETSC_DEFAULT. */
PetscErrorCode SplitSetTolerances(Split split, PetscReal rtol, PetscReal atol, PetscReal ftol,
                                  PetscInt64 maxIterations);
PetscErrorCode SplitGetTolerances(Split split, PetscReal* rtol, PetscReal* atol, PetscReal* ftol,
                                  PetscInt64* maxIterations);
/* PETSC_DEFAULT or PETSC_DETERMINE is the best one of the theory. */
PetscErrorCode SplitSetStep(Split split, PetscReal tau);
PetscErrorCode SplitSetInitialGuessNonzero(Split split, PetscBool nonzero);
PetscErrorCode SplitSetOptionsPrefix(Split split, const char prefix[]);
PetscErrorCode SplitGetOptionsPrefix(Split split, const char* prefix[]);
PetscErrorCode SplitSetFromOptions(Split split);

/* Callbacks may ask the Split, but not change it. Monitors stack. `destroy` may be NULL. */
PetscErrorCode SplitMonitorSet(Split split, SplitMonitorFn* monitor, void* context,
                               SplitContextDestroyFn* destroy);
PetscErrorCode SplitMonitorCancel(Split split);
/* NULL restores the built-in test. See Split::setConvergenceTest in split.hpp. */
PetscErrorCode SplitSetConvergenceTest(Split split, SplitConvergenceTestFn* test, void* context,
                                       SplitContextDestroyFn* destroy);
/* Borrowed. See Split::innerKsp. Set the prefix first. A KSP lasts when the terms change, but the
 * SNES does not. */
PetscErrorCode SplitGetKSP(Split split, SplitTerm term, KSP* ksp);
PetscErrorCode SplitGetSNES(Split split, SNES* snes);

PetscErrorCode SplitSetUp(Split split);
/* A solve that does not converge is no error: ask for its reason. */
PetscErrorCode SplitSolve(Split split, Vec x);

PetscErrorCode SplitGetConvergedReason(Split split, SplitConvergedReason* reason);
PetscErrorCode SplitGetConvergedReasonString(Split split, const char* text[]);
PetscErrorCode SplitGetIterationNumber(Split split, PetscInt64* iterations);
/* Bounds are infinite where nothing proves one. Either output of the second may be NULL. */
PetscErrorCode SplitGetErrorBound(Split split, PetscReal* bound);
PetscErrorCode SplitGetObjective(Split split, PetscReal* objective, PetscReal* bound);
/* On an ASCII viewer; NULL is standard output. */
PetscErrorCode SplitView(Split split, PetscViewer viewer);
/* Writes the last solve of your own problem as a result file, before any further setter. `data` is
 * stored as its input, and may be NULL. */
PetscErrorCode SplitWriteResult(Split split, const char path[], Vec x, Vec data);

PetscErrorCode SplitJobCreate(MPI_Comm comm, SplitJob* job);
PetscErrorCode SplitJobDestroy(SplitJob* job);
/* Any option of cosplit solve, without its dash. A switch needs no value. */
PetscErrorCode SplitJobSetOption(SplitJob job, const char name[], const char value[]);
/* `name` is input, truth, weights, x_column or kernel. The values count as a .npy file with those
   extents, the last one running fastest; without any they are a signal. They are never changed. */
PetscErrorCode SplitJobSetArray(SplitJob job, const char name[], Vec values, PetscInt axes,
                                const PetscInt extents[]);
/* `name` is operator, prior, matrix_a or matrix_b. */
PetscErrorCode SplitJobSetMatrix(SplitJob job, const char name[], Mat matrix);
PetscErrorCode SplitJobSetOptionsPrefix(SplitJob job, const char prefix[]);
PetscErrorCode SplitJobSetFromOptions(SplitJob job);
/* For a job of one point: a Split with its problem and settings, and a vector to solve into.
   Destroy both. Leave the job's arrays as they are until then. */
PetscErrorCode SplitJobCreateSplit(SplitJob job, Split* split, Vec* x);
/* As cosplit sweep, with its -ranks_per_job; with `tasks` above 0, as its -task. `converged` says
   whether all points of that share are done and have converged. */
PetscErrorCode SplitJobSweep(SplitJob job, PetscInt ranksPerJob, PetscInt task, PetscInt tasks,
                             PetscBool* converged);
PetscErrorCode SplitJobMerge(SplitJob job, PetscBool* converged);
/* Makes a sweep save its work and return. A signal handler may call it, on any rank of each group.
 */
PetscErrorCode SplitRequestStop(void);

/* NOLINTEND(modernize-*) */

#ifdef __cplusplus
}
#endif
