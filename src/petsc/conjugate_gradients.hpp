#pragma once

#include <petscksp.h>

#include "petsc/matrices.hpp"

namespace cosplit {

/// For solves of cosplit's own, which read no options.
inline Handle<KSP, KSPDestroy> createConjugateGradients(Mat matrix, PCType type) {
  Handle<KSP, KSPDestroy> solver;
  PC preconditioner = nullptr;
  check(KSPCreate(commOf(matrix), solver.receive()));
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetType(solver, KSPCG));
  check(KSPGetPC(solver, &preconditioner));
  check(PCSetType(preconditioner, type));
  return solver;
}

}  // namespace cosplit
