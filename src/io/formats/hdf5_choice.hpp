// Which dataset of an HDF5 file is meant.
#pragma once

#include "io/formats/source.hpp"
#include "io/hdf5/id.hpp"

namespace cosplit {

bool isDataset(hid_t file, const std::string& name);

/// Whether netCDF wrote it, or it claims to follow that. One from cosplit does not count.
bool isNetcdf4(hid_t file);

/// Empty unless MATLAB wrote the object.
std::string matlabClassOf(hid_t object);

/// Throws InputError unless the location settles on one, of real numbers.
std::string chooseDataset(hid_t file, const ArrayLocation& location);

}  // namespace cosplit
