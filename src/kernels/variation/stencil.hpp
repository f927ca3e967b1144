// What the fused denoising of images and volumes computes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace cosplit::kernels::variation {

using Index = std::ptrdiff_t;

/// The prior's map L, and the lines that it acts on. Axes count down, across and deep.
struct Stencil {
  /// Whether L has first differences, and second ones.
  bool first = true;
  bool second = false;
  /// 2 or 3
  std::size_t axes = 2;
  std::array<double, 3> factors{1, 1, 1};
  /// A line has `columns` pixels. Each has `groups` groups of `group` channels that share edges.
  Index columns = 1;
  Index groups = 1;
  Index group = 1;
  /// Whether L acts on opponent colours.
  bool colour = false;

  [[nodiscard]] constexpr Index components() const {
    return static_cast<Index>((first ? axes : 0) + (second ? axes * (axes + 1) / 2 : 0));
  }
  /// How many lines away an iteration is felt.
  [[nodiscard]] constexpr Index haloWidth() const { return second ? 2 : 1; }
};

/// Multiplies a group d by floor + share·min(1, knee/|d|).
struct Shrinkage {
  double knee = 1;
  double share = 0;
  double floor = 0;
};

/// An iteration on ½‖x − z‖² + Σ h(Lx). It steps along x − z + Lᵀu.
struct Scheme {
  /// For `gradient` and `momentum`, u = ∇h(Lx). For `primalDual`, u is part of the state.
  enum class Kind : std::uint8_t { gradient, momentum, primalDual };

  Kind kind = Kind::gradient;
  double step = 0;
  double momentum = 0;
  /// ∇h. Only `primalDual` takes a knee of 0.
  Shrinkage gradient{};
  /// Of `primalDual`: u becomes u + dualStep·Lx, shrunk, for the extrapolated x.
  double dualStep = 0;
  Shrinkage dual{};
};

}  // namespace cosplit::kernels::variation
