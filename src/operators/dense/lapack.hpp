// The routines of BLAS, LAPACK, BLACS and ScaLAPACK in use. They ship without a common C header.
// The trailing sizes are the lengths of the character arguments, which Fortran expects.
#pragma once

#include <petscsys.h>

#include <cstddef>

namespace cosplit::lapack {

static_assert(sizeof(PetscBLASInt) == sizeof(int), "cosplit needs a BLAS with 32-bit integers");

using Int = const int*;
using Real = const double*;
using Text = const char*;
using Length = std::size_t;

extern "C" {
void dgemv_(Text trans, Int m, Int n, Real alpha, Real a, Int lda, Real x, Int incx, Real beta,
            double* y, Int incy, Length);
void dgemm_(Text transa, Text transb, Int m, Int n, Int k, Real alpha, Real a, Int lda, Real b,
            Int ldb, Real beta, double* c, Int ldc, Length, Length);
void dsyrk_(Text uplo, Text trans, Int n, Int k, Real alpha, Real a, Int lda, Real beta, double* c,
            Int ldc, Length, Length);
void dtrsv_(Text uplo, Text trans, Text diag, Int n, Real a, Int lda, double* x, Int incx, Length,
            Length, Length);

void dpotrf_(Text uplo, Int n, double* a, Int lda, int* info, Length);
void dsyevd_(Text jobz, Text uplo, Int n, double* a, Int lda, double* w, double* work, Int lwork,
             int* iwork, Int liwork, int* info, Length, Length);

int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int* context, Text order, int rows, int columns);
void Cblacs_gridexit(int context);

void pdgemm_(Text transa, Text transb, Int m, Int n, Int k, const double* alpha, const double* a,
             Int ia, Int ja, Int desca, const double* b, Int ib, Int jb, Int descb,
             const double* beta, double* c, Int ic, Int jc, Int descc, Length, Length);
void pdpotrf_(Text uplo, Int n, double* a, Int ia, Int ja, Int desca, int* info, Length);
void pdpotrs_(Text uplo, Int n, Int nrhs, const double* a, Int ia, Int ja, Int desca, double* b,
              Int ib, Int jb, Int descb, int* info, Length);
void pdsyevd_(Text jobz, Text uplo, Int n, double* a, Int ia, Int ja, Int desca, double* w,
              double* z, Int iz, Int jz, Int descz, double* work, Int lwork, int* iwork, Int liwork,
              int* info, Length, Length);
}

/// C = op(A)·B + beta·C, with C of m×n, for matrices by columns of which only A may have gaps.
inline void multiply(bool transposed, int m, int n, int k, Real a, int lda, Real b, double beta,
                     double* c) {
  const double one = 1;
  const int step = 1;
  const char* mode = transposed ? "T" : "N";
  if (n == 1)
    return dgemv_(mode, transposed ? &k : &m, transposed ? &m : &k, &one, a, &lda, b, &step, &beta,
                  c, &step, 1);
  dgemm_(mode, "N", &m, &n, &k, &one, a, &lda, b, &k, &beta, c, &m, 1, 1);
}

}  // namespace cosplit::lapack
