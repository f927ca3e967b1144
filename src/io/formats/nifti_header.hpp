// The header of a NIfTI-1 or NIfTI-2 file. nifticlib gives its layout; its reader goes by a file's
// name, prints its complaints, and loads whole volumes.
#pragma once

#include "io/formats/source.hpp"

namespace cosplit {

inline constexpr std::size_t longestNiftiHeader = 544;

struct NiftiHeader {
  /// x first, which runs fastest.
  Extents extents;
  /// Its orientation is qform_code, qfac, the quaternion, its offset, sform_code, the rows of sform
  /// for voxels of size 1, xyzt_units and toffset.
  Geometry geometry;
  /// As in NumberReader.
  char kind = 'f';
  std::size_t valueSize = sizeof(double);
  bool bigEndian = false;
  double slope = 1;
  double intercept = 0;
  std::int64_t dataOffset = 0;
};

bool isNifti(std::string_view bytes);

/// Throws InputError unless it is that of real numbers which follow it.
NiftiHeader parseNiftiHeader(std::string_view bytes);

/// All that comes before native doubles.
std::string niftiHeaderOf(const Extents& extents, const Geometry& geometry);

}  // namespace cosplit
