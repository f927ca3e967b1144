#pragma once

#include <petscsnes.h>

#include <memory>

#include "cosplit/term.hpp"

namespace cosplit {

/// A + B, with a resolvent by Newton's method without a Jacobian (SNES, options prefix ppa_).
/// The residual bounds its error. Both terms must outlive it.
std::unique_ptr<Term> createNewtonSum(Term& a, Term& b);

/// For vectors like `model`. Null if the term is of another kind.
SNES newtonSolverOf(Term& sum, Vec model);

}  // namespace cosplit
