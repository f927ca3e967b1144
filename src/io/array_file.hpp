#pragma once

#include <map>
#include <string>

#include "cosplit/shape.hpp"
#include "io/arrangement.hpp"
#include "io/hdf5/id.hpp"
#include "io/system/file.hpp"

namespace cosplit {

/// Gives a dataset the attributes by which cosplit knows its axes and spacing, if it needs them.
void stateAxes(hid_t dataset, const Arrangement& arrangement);

/// Writes arrays as the datasets of a new HDF5 file that is also netCDF-4. Collective.
/// Axes of arrays whose shape differs from the first one's get the prefix "data_".
void writeArrays(const Path& path, const std::vector<std::pair<std::string, const Array*>>& arrays,
                 const std::map<std::string, std::string>& attributes);

}  // namespace cosplit
