#pragma once

#include "problems/summed/scene.hpp"

namespace cosplit {

/// Throws InputError, by cause, for data, an operator or bounds that the loss cannot take.
void requireAdmissible(const Regularised& problem, const Scene& scene);

}  // namespace cosplit
