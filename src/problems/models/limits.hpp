// The sizes of numbers that the built-in models can work with.
#pragma once

#include "cosplit/model.hpp"
#include "operators/forward.hpp"

namespace cosplit {

/// Throws InputError unless χ ≥ 0 and μ ≥ 0, both at sizes that arithmetic can handle.
void validate(Penalty penalty);

/// Throws InputError if the squares of such data overflow, or those of its rounding errors vanish.
void validateMagnitude(Vec data);

/// The same for an operator.
void validateMagnitude(Spectrum spectrum);

}  // namespace cosplit
