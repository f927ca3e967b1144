// The array formats. Each throws InputError with the cause alone; the caller adds the file's name.
#pragma once

#include "io/formats/source.hpp"

namespace cosplit {

struct Format {
  /// Whether the first bytes of a file are of this format.
  bool (*matches)(std::string_view bytes);
  std::unique_ptr<ArraySource> (*open)(const ArrayLocation&);
  /// Whether a file can hold several named arrays.
  bool named = false;
};

namespace formats {

extern const Format npy, npz, hdf5, classicNetcdf, matlab, matrixMarket, petscBinary, png, tiff,
    jpeg, nifti, text;

}  // namespace formats

/// The format of a file, told by its content. Text is the last resort.
const Format& formatOf(const Path& path);

/// Throws InputError if the location names something that the format does not have.
std::unique_ptr<ArraySource> openSource(const Format& format, const ArrayLocation& location);

}  // namespace cosplit
