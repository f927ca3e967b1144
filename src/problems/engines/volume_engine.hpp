#pragma once

#include "cosplit/shape.hpp"
#include "kernels/image_rows.hpp"
#include "problems/engines/patch_engine.hpp"

namespace cosplit {

/// Runs the stencil on a volume or an image, in the memory of the state itself. `data` must outlive
/// the engine.
std::unique_ptr<Engine> createVolumeEngine(Vec data, const Shape& shape,
                                           const kernels::ImageStencil& stencil, SumScales scales);

}  // namespace cosplit
