// The filters that HDF5 datasets are compressed with.
#pragma once

#include <string>

#include "io/hdf5/id.hpp"

namespace cosplit {

/// Lets HDF5 unpack LZF, which h5py writes and HDF5 itself lacks.
void provideLzf();

bool usesLzf(hid_t dataset);

/// Throws InputError if the dataset uses a filter that HDF5 cannot find. Since chunks may skip a
/// filter, it is for after a read has failed.
void requireFilters(hid_t dataset);

/// `name` is the file's own for it, and may be empty.
[[noreturn]] void refuseFilter(int filter, const std::string& name);

}  // namespace cosplit
