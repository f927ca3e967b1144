#include "io/formats/hdf5_choice.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <algorithm>

#include "io/hdf5/attribute.hpp"
#include "io/hdf5/dataset.hpp"
#include "io/hdf5/file.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

using Names = std::vector<std::string>;

H5T_class_t classOf(hid_t dataset) {
  return H5Tget_class(h5::Id(H5Dget_type(dataset)));
}

std::string textOrNone(hid_t object, const char* attribute) {
  if (!h5::hasAttribute(object, attribute)) return "";
  const h5::Id opened(H5Aopen(object, attribute, H5P_DEFAULT));
  const bool isText = H5Tget_class(h5::Id(H5Aget_type(opened))) == H5T_STRING &&
                      H5Sget_simple_extent_npoints(h5::Id(H5Aget_space(opened))) == 1;
  return isText ? h5::textAttribute(object, attribute) : "";
}

// MATLAB stores much else as numbers. This completes "it is"; it is empty for a plain array.
std::string disguiseOf(hid_t file, const std::string& name) {
  for (std::size_t end = 0; end != std::string::npos;) {
    end = name.find('/', end + 1);
    const h5::Id object(H5Oopen(file, name.substr(0, end).c_str(), H5P_DEFAULT));
    const std::string kind = matlabClassOf(object);
    if (kind.empty()) continue;
    if (kind == "char") return "text";
    if (h5::hasAttribute(object, "MATLAB_empty")) return "empty";
    if (h5::hasAttribute(object, "MATLAB_sparse"))
      return "a sparse matrix of version 7.3; save it with -v7";
    if (kind == "function_handle" || h5::hasAttribute(object, "MATLAB_object_decode"))
      return fmt::format("a MATLAB {}; save its numbers as a plain array", inQuotes(kind));
  }
  return "";
}

herr_t collectName(hid_t /*group*/, const char* name, const H5L_info_t* link, void* names) {
  // MATLAB keeps the contents of cells under #refs#.
  if (link->type == H5L_TYPE_HARD && name[0] != '#') static_cast<Names*>(names)->emplace_back(name);
  return 0;
}

// Booleans are enumerations, and complex numbers are compounds, which get their own message.
Names candidatesIn(hid_t file) {
  Names names;
  h5::ok(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, collectName, &names));
  Candidates candidates;
  for (const std::string& name : names) {
    if (!isDataset(file, name)) continue;
    const h5::Dataset dataset(file, name);
    const H5T_class_t kind = classOf(dataset);
    if ((kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM || kind == H5T_COMPOUND) &&
        H5DSis_scale(dataset) <= 0 && disguiseOf(file, name).empty())
      candidates.add(name, dataset.extents());
  }
  for (const std::string& name : candidates.best().empty() ? names : Names()) {
    if (const std::string disguise = disguiseOf(file, name); !disguise.empty())
      throw InputError(fmt::format("it holds no array of numbers: /{} is {}", name, disguise));
  }
  return candidates.best();
}

void requireNumbers(hid_t file, const std::string& name, const ArrayLocation& location) {
  if (H5Oexists_by_name(file, name.c_str(), H5P_DEFAULT) <= 0) {
    if (H5Lexists(file, name.c_str(), H5P_DEFAULT) <= 0)
      refuseName(location, "dataset", candidatesIn(file));
    throw InputError(
        fmt::format("/{} is a link to a file or dataset that is absent; put it in place", name));
  }
  if (const std::string disguise = disguiseOf(file, name); !disguise.empty())
    throw InputError(fmt::format("/{} is {}", name, disguise));
  if (!isDataset(file, name)) refuseName(location, "dataset", candidatesIn(file));
  const H5T_class_t kind = classOf(h5::Dataset(file, name));
  if (kind == H5T_COMPOUND)
    throw InputError(fmt::format("/{} holds complex numbers or records; save one real part", name));
  if (kind == H5T_ARRAY || kind == H5T_VLEN || kind == H5T_REFERENCE) {
    throw InputError(
        fmt::format("/{} holds an array or a link in each place; save one plain array", name));
  }
  if (kind != H5T_INTEGER && kind != H5T_FLOAT && kind != H5T_ENUM)
    throw InputError(fmt::format("/{} does not hold numbers", name));
}

}  // namespace

bool isDataset(hid_t file, const std::string& name) {
  const hid_t object = H5Oopen(file, name.c_str(), H5P_DEFAULT);
  return object >= 0 && H5Iget_type(h5::Id(object)) == H5I_DATASET;
}

bool isNetcdf4(hid_t file) {
  if (h5::hasAttribute(file, "cosplit_version")) return false;
  if (h5::hasAttribute(file, "_NCProperties") || h5::hasAttribute(file, "_nc3_strict")) return true;
  // Before netCDF 4.4.1 only its dimensions told.
  constexpr std::size_t mostTried = 200;
  Names names;
  h5::ok(H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, collectName, &names));
  names.resize(std::min(names.size(), mostTried));
  const bool follows = !textOrNone(file, "Conventions").empty();
  return std::ranges::any_of(names, [&](const std::string& name) {
    const h5::Id object(H5Oopen(file, name.c_str(), H5P_DEFAULT));
    return h5::hasAttribute(object, "_Netcdf4Dimid") ||
           (follows && h5::hasAttribute(object, "DIMENSION_LIST")) ||
           textOrNone(object, "NAME").starts_with("This is a netCDF dimension");
  });
}

std::string matlabClassOf(hid_t object) {
  return textOrNone(object, "MATLAB_class");
}

std::string chooseDataset(hid_t file, const ArrayLocation& location) {
  std::string name = location.name();
  const std::string image =
      name.empty() ? "minc-2.0/image/0/image"
                   : std::filesystem::path(name).lexically_normal().relative_path().string();
  if (image.starts_with("minc-2.0/image/") && isDataset(file, image) &&
      classOf(h5::Dataset(file, image)) == H5T_INTEGER)
    refuseMinc();
  if (location.dataset.empty()) {
    const bool own =
        h5::hasAttribute(file, "cosplit_version") && isDataset(file, location.ownDataset);
    name = own ? location.ownDataset : loneName(candidatesIn(file), location.path);
  }
  requireNumbers(file, name, location);
  return name;
}

}  // namespace cosplit
