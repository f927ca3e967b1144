#pragma once

#include <petscksp.h>

#include "petsc/matrices.hpp"

namespace cosplit {

/// For solves of cosplit's own, which read no options.
inline KspHandle createConjugateGradients(Mat matrix, PCType type) {
  KspHandle solver;
  PC preconditioner = nullptr;
  check(KSPCreate(commOf(matrix), solver.receive()));
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetType(solver, KSPCG));
  check(KSPGetPC(solver, &preconditioner));
  check(PCSetType(preconditioner, type));
  return solver;
}

}  // namespace cosplit
