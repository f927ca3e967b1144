// Errors on their way between C and C++.
#pragma once

#include <petscsys.h>

#include <functional>
#include <source_location>

namespace cosplit::c {

/// Runs the body of the C function `name`, and turns what it throws into an error of PETSc's.
PetscErrorCode call(const char* name, const std::function<void()>& body,
                    std::source_location where = std::source_location::current()) noexcept;

/// Throws unless a user's callback returned 0. The C function under way then returns that code.
void passOn(PetscErrorCode code);

[[noreturn]] void refuseNull(const char* argument);

template <class Value>
Value* given(Value* pointer, const char* argument) {
  if (pointer == nullptr) refuseNull(argument);
  return pointer;
}

}  // namespace cosplit::c
