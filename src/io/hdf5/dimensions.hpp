// Named axes, which make an HDF5 file a netCDF-4 file.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "cosplit/shape.hpp"
#include "io/hdf5/dataset.hpp"

namespace cosplit::h5 {

using AxisNames = std::vector<std::string>;

/// sample; or row and column, after slice for a volume, and before channel for colour.
AxisNames axisNamesOf(const Shape& shape, const std::string& prefix = "");

class Dimensions {
 public:
  explicit Dimensions(hid_t file) : file_(file) {}

  /// Makes a 1-D dataset the coordinates of the axis of its name.
  void addCoordinates(const std::string& name, const Dataset& coordinates);

  /// The coordinates of the axis `item`: those names, or without any the numbers from 0.
  void addItems(const std::vector<std::string>& names, std::int64_t count);

  /// Names the axes of `dataset`. Those without coordinates are created on first use.
  void attach(const Dataset& dataset, const AxisNames& names);

 private:
  hid_t file_;
  std::map<std::string, Id> scales_;
};

}  // namespace cosplit::h5
