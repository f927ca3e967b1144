#pragma once

#include "io/hdf5/id.hpp"

namespace cosplit::h5 {

/// Selects a copy of HDF5's usual driver, for where h5py or netCDF share the library in this
/// process.
///
/// HDF5 then takes a file that they have open for another, where it would refuse it for its
/// settings. And what fails while an Id closes goes to that Id: HDF5 would keep the number of the
/// freed object, which h5py then closes again.
void useOwnDriver(hid_t access);

}  // namespace cosplit::h5
