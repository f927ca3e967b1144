#pragma once

#include "cosplit/shape.hpp"
#include "kernels/variation/stencil.hpp"
#include "problems/engines/patch_engine.hpp"

namespace cosplit {

inline constexpr int imageBlockLength = 16;

/// Runs the scheme on a volume or an image, in the memory of the state itself. `data` must outlive
/// the engine.
std::unique_ptr<Engine> createPencilEngine(Vec data, const Shape& shape,
                                           const kernels::variation::Stencil& stencil,
                                           const kernels::variation::Scheme& scheme,
                                           SumScales scales);

}  // namespace cosplit
