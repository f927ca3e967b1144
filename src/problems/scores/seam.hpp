#pragma once

#include "cosplit/shape.hpp"
#include "operators/kernel.hpp"

namespace cosplit {

/// Whether the data's opposite edges, along an axis that the kernel blurs, differ by far more than
/// its neighbours do there. A periodic blur leaves no such seam. Collective.
bool hasSeam(const Array& data, const Kernel& kernel);

}  // namespace cosplit
