// Carries errors across the border between PETSc's codes and C++ exceptions, in both directions.
#pragma once

#include <petscsys.h>

#include <exception>

namespace cosplit {

/// From now on PETSc prints no tracebacks; its message goes into the exception instead.
void capturePetscMessages();

/// Keeps an exception until the PETSc call that it interrupted has returned to `check`.
void keepForCheck(std::exception_ptr exception) noexcept;

/// Runs the body of a callback from PETSc, through which no exception may pass.
template <class Body>
PetscErrorCode guarded(Body&& body) noexcept {
  try {
    body();
    return static_cast<PetscErrorCode>(0);
  } catch (...) {
    keepForCheck(std::current_exception());
    return PETSC_ERR_USER;
  }
}

}  // namespace cosplit
