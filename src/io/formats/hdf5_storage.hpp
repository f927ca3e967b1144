// HDF5 makes up, without a word, the values that were never written or whose file is absent.
#pragma once

#include "io/hdf5/dataset.hpp"
#include "io/system/file.hpp"

namespace cosplit {

bool isVirtual(hid_t dataset);

/// Throws InputError unless all values of the dataset `name` are stored, or those that are not can
/// be told by a fill value. It then returns that. 0 will do only if it marks missing values.
std::optional<double> requireStored(const h5::Dataset& dataset, const std::string& name,
                                    const Path& file, bool zeroIsMissing);

}  // namespace cosplit
