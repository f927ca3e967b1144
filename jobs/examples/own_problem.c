/* Solves x + tanh(x) + Kx = z, where K is an upwind difference, and then denoises x.
   Try: mpirun -n 2 own_problem -split_type fbs2 -split_monitor -smooth_chi 0.5 */
#include <cosplit/cosplit.h>

typedef struct {
  PetscReal gain;
} Saturation;

static PetscErrorCode saturate(Vec x, Vec out, void* context) {
  const Saturation* saturation = context;
  const PetscScalar* from = NULL;
  PetscScalar* to = NULL;
  PetscInt size = 0;

  PetscCall(VecGetLocalSize(x, &size));
  PetscCall(VecGetArrayRead(x, &from));
  PetscCall(VecGetArrayWrite(out, &to));
  for (PetscInt i = 0; i < size; ++i) to[i] = from[i] + saturation->gain * PetscTanhReal(from[i]);
  PetscCall(VecRestoreArrayWrite(out, &to));
  PetscCall(VecRestoreArrayRead(x, &from));
  return 0;
}

/* (Kx)_i = x_i - x_{i-1} */
static PetscErrorCode createDifference(PetscInt size, Mat* k) {
  PetscInt begin = 0;
  PetscInt end = 0;

  PetscCall(
      MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 2, NULL, 1, NULL, k));
  PetscCall(MatGetOwnershipRange(*k, &begin, &end));
  for (PetscInt i = begin; i < end; ++i) {
    PetscCall(MatSetValue(*k, i, i, 1, INSERT_VALUES));
    if (i > 0) PetscCall(MatSetValue(*k, i, i - 1, -1, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*k, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*k, MAT_FINAL_ASSEMBLY));
  return 0;
}

static PetscErrorCode solve(Mat k, Vec z, Vec x, SplitConvergedReason* reason) {
  Saturation saturation = {1};
  Split split = NULL;

  PetscCall(SplitCreate(PETSC_COMM_WORLD, &split));
  PetscCall(SplitSetApply(split, SPLIT_A, saturate, &saturation));
  /* Its slope lies between 1 and 2. The constants of the matrix are computed. */
  PetscCall(SplitSetConstants(split, SPLIT_A, 0.5, 1, PETSC_TRUE));
  PetscCall(SplitSetMatrix(split, SPLIT_B, k, z));
  PetscCall(SplitSetFromOptions(split));
  PetscCall(SplitSolve(split, x));
  PetscCall(SplitGetConvergedReason(split, reason));
  PetscCall(SplitView(split, NULL));
  PetscCall(SplitWriteResult(split, "own_problem.h5", x, z));
  PetscCall(SplitDestroy(&split));
  return 0;
}

static PetscErrorCode denoise(Vec noisy) {
  SplitJob job = NULL;
  Split split = NULL;
  Vec smooth = NULL;
  PetscReal bound = 0;

  PetscCall(SplitJobCreate(PETSC_COMM_WORLD, &job));
  PetscCall(SplitJobSetArray(job, "input", noisy, 0, NULL));
  PetscCall(SplitJobSetOption(job, "chi", "0.1"));
  PetscCall(SplitJobSetOption(job, "mu", "0"));
  PetscCall(SplitJobSetOptionsPrefix(job, "smooth_"));
  PetscCall(SplitJobSetFromOptions(job));
  PetscCall(SplitJobCreateSplit(job, &split, &smooth));
  PetscCall(SplitSolve(split, smooth));
  PetscCall(SplitGetErrorBound(split, &bound));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "denoised to within %g\n", bound));
  PetscCall(VecDestroy(&smooth));
  PetscCall(SplitDestroy(&split));
  PetscCall(SplitJobDestroy(&job));
  return 0;
}

int main(int argc, char** argv) {
  Mat k = NULL;
  Vec z = NULL;
  Vec x = NULL;
  SplitConvergedReason reason = SPLIT_CONVERGED_ITERATING;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(createDifference(100, &k));
  PetscCall(MatCreateVecs(k, &x, &z));
  PetscCall(VecSet(z, 1));
  PetscCall(solve(k, z, x, &reason));
  PetscCall(denoise(x));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&z));
  PetscCall(MatDestroy(&k));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 1;
}
