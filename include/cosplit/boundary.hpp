#pragma once

#include <cstdint>

namespace cosplit {

/// What a blur finds beyond the edge of the data.
enum class Boundary : std::uint8_t {
  periodic,  ///< the opposite edge
  reflect,   ///< the mirror image, as in SciPy's mode of that name
  unknown    ///< more of the scene, which is solved for too
};

}  // namespace cosplit
