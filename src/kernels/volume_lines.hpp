// The vector loops of total-variation denoising, one line of a volume at a time. Unlike the rows of
// an image, a line stays where and in the order that PETSc has it, which saves a copy of all.
#pragma once

#include "kernels/buffer.hpp"
#include "kernels/image_rows.hpp"

namespace cosplit::kernels {

/// Lines are taken in the order of storage, or for primalDual in the reverse one. What is given for
/// two axes is for down and deep.
struct VolumeLine {
  /// Its arrays, one after the other: y, then the last gradient step or the dual variable.
  double* state = nullptr;
  const double* data = nullptr;
  const double* reference = nullptr;
  /// The state of the line that is taken next along that axis, at the same iteration; or null.
  std::array<const double*, 2> next{};
  /// What the line before left, unless this is the first; the line leaves its own there.
  std::array<double*, 2> carry{};
  std::array<bool, 2> first{};
};

/// What all lines share.
struct VolumeWork {
  /// Without `deep` it is an image.
  VolumeWork(const ImageStencil& of, bool deep);

  ImageStencil stencil;
  std::size_t components;
  std::size_t width;
  /// Of a line's state.
  std::size_t arrays;
  /// That of a line in `scratch`, and for carries.
  std::size_t room;
  Buffer scratch;
};

/// One iteration, in place.
void advanceLine(VolumeWork& work, const VolumeLine& line);

/// As measureRow. It takes the lines in the order of storage.
void measureLine(VolumeWork& work, const VolumeLine& line, Sums* sums);

}  // namespace cosplit::kernels
