// The vector loops of denoising an image or a volume, one line at a time. One family serves every
// stencil and every size of a group.
#pragma once

#include "kernels/buffer.hpp"
#include "kernels/patch.hpp"
#include "kernels/variation/stencil.hpp"

namespace cosplit::kernels::variation {

/// No stage writes what it reads of other lines.
enum class Stage : std::uint8_t {
  /// Copies a line from the vectors into its room, and any state back.
  enter,
  leave,
  /// Sets u, and steps along x − z + Lᵀu. `primalDual` takes the step first.
  shrink,
  descend,
  /// Both in one loop, for first differences.
  shrinkAndDescend,
  /// With a knee, these add the penalty over share·knee², and the squared gradient as the residual.
  measurePenalty,
  measureGradient,
  /// Without a knee: twice the duality gap, and the lengths of the groups.
  measureGap
};

/// A line as the vectors have it: the entries of the state side by side for each value.
struct StoredLine {
  double* state = nullptr;
  const double* data = nullptr;
  const double* reference = nullptr;
};

/// What all lines share. In its room, a line has planes for each channel of a group: the data, the
/// entries of the state, what one stage leaves for the next, and any reference. Zeros part them.
struct Work {
  Work(const Stencil& of, const Scheme& by, bool withReference);

  /// Of a line, all zeros.
  [[nodiscard]] Buffer createRoom() const { return allocateZeros(static_cast<std::size_t>(room)); }

  Stencil stencil;
  Scheme scheme;
  /// The values in a plane, and the distance between planes.
  Index width;
  Index pitch;
  /// The planes of a channel: those of the state, the first after them, and all.
  Index entries;
  Index passed;
  Index planes;
  bool hasReference;
  /// The first plane begins at `pitch`.
  Index room;
  Buffer zeros;
  Buffer scratch;
  /// Planes whose bits are set where a column has a next one, and where it has both neighbours.
  Buffer masks;
};

/// The rooms of a line and of its neighbours, by their offsets deep and down, plus 1. Those that
/// are missing are the zeros of the work.
using Neighbours = std::array<std::array<double*, 3>, 3>;

/// Adds to `sums`, unless they are null.
void runStage(Work& work, Stage stage, const StoredLine& line, const Neighbours& rooms, Sums* sums);

}  // namespace cosplit::kernels::variation
