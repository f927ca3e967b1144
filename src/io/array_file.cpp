#include "io/array_file.hpp"

#include <algorithm>
#include <deque>

#include "io/hdf5/attribute.hpp"
#include "io/result/result_file.hpp"
#include "io/table/encoding.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

void stateAxes(hid_t dataset, const Arrangement& arrangement) {
  const Geometry& geometry = arrangement.geometry;
  const bool spaced = std::ranges::max(geometry.spacing) > 0;
  if (arrangement.named || spaced) h5::writeAttribute(dataset, "axes", arrangement.letters);
  if (spaced) h5::writeAttribute(dataset, "spacing", geometry.spacing);
  if (!geometry.unit.empty()) h5::writeAttribute(dataset, "spacing_unit", asUtf8(geometry.unit));
  // Fiji and ilastik go by this one.
  std::vector<double> sizes = arrangement.spacing();
  const std::optional<double> microns = micronsOf(geometry.unit);
  if (!microns || sizes.size() != 3 || !arrangement.letters.ends_with("zyx")) return;
  for (double& size : sizes) size *= *microns;
  h5::writeAttribute(dataset, "element_size_um", sizes);
}

void writeArrays(const Path& path, const std::vector<std::pair<std::string, const Array*>>& arrays,
                 const std::map<std::string, std::string>& attributes) {
  const Array& first = *arrays.front().second;
  std::deque<Reading> readings;
  std::vector<h5::SharedDataset> shared;
  shared.reserve(arrays.size());
  for (const auto& [name, array] : arrays) {
    shared.push_back({name, {sliceOf(array->values, readings.emplace_back(array->values))}});
  }
  const auto describe = [&](hid_t file) {
    h5::writeAttribute(file, "cosplit_version", COSPLIT_VERSION);
    for (const auto& [name, text] : attributes) h5::writeAttribute(file, name.c_str(), text);
    h5::Dimensions dimensions(file);
    for (const auto& [name, array] : arrays) {
      const h5::Dataset dataset(file, name, H5T_NATIVE_DOUBLE, array->shape.extents());
      stateAxes(dataset, Arrangement::of(array->shape));
      dimensions.attach(dataset,
                        h5::axisNamesOf(array->shape, array->shape == first.shape ? "" : "data_"));
    }
  };
  h5::publishShared(commOf(first.values), path.parent_path(), path, describe, shared,
                    [&](const Path&) { return path; });
}

}  // namespace cosplit
