#include "io/hdf5/dimensions.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>
#include <numeric>

namespace cosplit::h5 {
namespace {

// A scale that is never written, with the label by which netCDF knows an axis without coordinates.
Id createBareScale(hid_t file, const std::string& name, std::int64_t length) {
  const auto extent = static_cast<hsize_t>(length);
  const Id properties(H5Pcreate(H5P_DATASET_CREATE));
  ok(H5Pset_obj_track_times(properties, false));
  Id scale(H5Dcreate2(file, name.c_str(), H5T_IEEE_F32BE, Id(H5Screate_simple(1, &extent, nullptr)),
                      H5P_DEFAULT, properties, H5P_DEFAULT));
  const std::string label =
      fmt::format("This is a netCDF dimension but not a netCDF variable.{:10}", length);
  ok(H5DSset_scale(scale, label.c_str()));
  return scale;
}

}  // namespace

AxisNames axisNamesOf(const Shape& shape, const std::string& prefix) {
  if (shape.isSignal()) return {prefix + "sample"};
  AxisNames names{prefix + "row", prefix + "column", prefix + "channel"};
  if (shape.isVolume()) names.insert(names.begin(), prefix + "slice");
  names.resize(shape.extents().size());
  return names;
}

void Dimensions::addCoordinates(const std::string& name, const Dataset& coordinates) {
  ok(H5DSset_scale(coordinates, name.c_str()));
  scales_[name] = Id(H5Dopen2(file_, name.c_str(), H5P_DEFAULT));
}

void Dimensions::addItems(const std::vector<std::string>& names, std::int64_t count) {
  std::vector<std::int64_t> numbers(static_cast<std::size_t>(count));
  std::iota(numbers.begin(), numbers.end(), 0);
  addCoordinates("item", names.empty() ? writeDataset(file_, "item", {count}, numbers)
                                       : writeDataset(file_, "item", {count}, names));
}

void Dimensions::attach(const Dataset& dataset, const AxisNames& names) {
  for (std::size_t axis = 0; axis < names.size(); ++axis) {
    Id& scale = scales_[names[axis]];
    if (!scale.isOpen()) scale = createBareScale(file_, names[axis], dataset.extents().at(axis));
    ok(H5DSattach_scale(dataset, scale, static_cast<unsigned>(axis)));
  }
}

}  // namespace cosplit::h5
