/* A program that starts PETSc and HDF5 more than once, and uses HDF5 itself beside cosplit. */
#include <cosplit/cosplit.h>
#include <hdf5.h>

/* Its constants take SLEPc, its solve is logged, and its result is an HDF5 file. */
static PetscErrorCode solve(void) {
  const PetscInt size = 3000;
  Split split;
  SplitJob job;
  SplitConvergedReason reason;
  PetscBool converged;
  PetscReal error;
  Mat m;
  Vec x;
  Vec z;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 3, NULL, &m));
  for (PetscInt i = 0; i < size; ++i) {
    PetscCall(MatSetValue(m, i, i, 1, INSERT_VALUES));
    PetscCall(MatSetValue(m, i, (i + 1) % size, 0.25, INSERT_VALUES));
    PetscCall(MatSetValue(m, i, (i + size - 1) % size, 0.25, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(m, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(m, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(m, &x, &z));
  PetscCall(VecSet(z, 6));
  PetscCall(SplitCreate(PETSC_COMM_SELF, &split));
  PetscCall(SplitSetMatrix(split, SPLIT_A, m, z));
  PetscCall(SplitSetMatrix(split, SPLIT_B, m, NULL));
  PetscCall(SplitSolve(split, x));
  PetscCall(SplitGetConvergedReason(split, &reason));
  PetscCall(VecShift(x, -2));
  PetscCall(VecNorm(x, NORM_INFINITY, &error));
  PetscCheck(reason > 0 && error < 1e-6, PETSC_COMM_SELF, PETSC_ERR_PLIB, "a wrong solution");

  PetscCall(SplitJobCreate(PETSC_COMM_SELF, &job));
  PetscCall(VecSetRandom(z, NULL));
  PetscCall(SplitJobSetArray(job, "input", z, 2, (PetscInt[]){50, 60}));
  PetscCall(SplitJobSetFromOptions(job));
  PetscCall(SplitJobSweep(job, 1, 0, 0, &converged));
  PetscCheck(converged, PETSC_COMM_SELF, PETSC_ERR_PLIB, "a sweep that did not converge");
  PetscCall(SplitJobDestroy(&job));
  PetscCall(SplitDestroy(&split));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&z));
  return MatDestroy(&m);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  for (int round = 0; round < 3; ++round) {
    const hid_t usual = H5FD_SEC2;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(solve());
    PetscCheck(H5FD_SEC2 == usual, PETSC_COMM_SELF, PETSC_ERR_PLIB, "HDF5 has lost its driver");
    PetscCall(PetscFinalize());
    if (round == 1) H5close();
  }
  return MPI_Finalize();
}
