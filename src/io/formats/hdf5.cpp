// HDF5, which includes netCDF-4 and MATLAB's -v7.3.
#include <fmt/format.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <cmath>

#include "io/formats/formats.hpp"
#include "io/formats/rearranged.hpp"
#include "io/hdf5/attribute.hpp"
#include "io/hdf5/dataset.hpp"
#include "io/hdf5/file.hpp"
#include "text/text.hpp"

namespace cosplit::formats {
namespace {

// The signature may follow a user block of 512 bytes, or of twice or four times that, and so on.
bool hasSignature(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); at = std::max<std::size_t>(512, 2 * at)) {
    if (bytes.substr(at).starts_with("\x89HDF\r\n\x1A\n")) return true;
  }
  return false;
}

H5T_class_t classOf(const h5::Dataset& dataset) {
  return H5Tget_class(h5::Id(H5Dget_type(dataset)));
}

std::string matlabClassOf(const h5::Dataset& dataset) {
  return h5::hasAttribute(dataset, "MATLAB_class") ? h5::textAttribute(dataset, "MATLAB_class")
                                                   : "";
}

// Booleans are enumerations, and complex numbers are compounds, which get their own message.
bool isCandidate(const h5::Dataset& dataset) {
  const H5T_class_t kind = classOf(dataset);
  return (kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM || kind == H5T_COMPOUND) &&
         H5DSis_scale(dataset) <= 0 && matlabClassOf(dataset) != "char";
}

herr_t collectName(hid_t /*group*/, const char* name, const H5L_info_t* link, void* names) {
  // MATLAB keeps the contents of cells under #refs#.
  if (link->type == H5L_TYPE_HARD && name[0] != '#') {
    static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  }
  return 0;
}

bool isDataset(hid_t file, const std::string& name) {
  const hid_t object = H5Oopen(file, name.c_str(), H5P_DEFAULT);
  return object >= 0 && H5Iget_type(h5::Id(object)) == H5I_DATASET;
}

// Single numbers beside arrays are parameters, not data.
std::vector<std::string> candidatesIn(hid_t file) {
  std::vector<std::string> names;
  h5::ok(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, collectName, &names));
  std::vector<std::string> arrays;
  std::vector<std::string> scalars;
  for (const std::string& name : names) {
    if (!isDataset(file, name)) continue;
    const h5::Dataset dataset(file, name);
    const bool single = std::ranges::all_of(dataset.extents(), [](auto n) { return n == 1; });
    if (isCandidate(dataset)) (single ? scalars : arrays).push_back(name);
  }
  return arrays.empty() ? scalars : arrays;
}

std::string chooseDataset(hid_t file, const ArrayLocation& location) {
  if (location.dataset.empty()) {
    const bool own =
        h5::hasAttribute(file, "cosplit_version") && isDataset(file, location.ownDataset);
    return own ? location.ownDataset : loneName(candidatesIn(file), location.path);
  }
  std::string name = location.dataset.substr(location.dataset.starts_with('/') ? 1 : 0);
  if (isDataset(file, name)) return name;
  const std::vector<std::string> names = candidatesIn(file);
  throw InputError(
      fmt::format("it has no dataset {}{}", inQuotes(location.dataset),
                  names.empty() ? "" : fmt::format("; did you mean /{}?", nearest(name, names))));
}

// HDF5 makes up the values of whatever was never written.
void requireWritten(const h5::Dataset& dataset, const std::string& name) {
  const h5::Id creation(H5Dget_create_plist(dataset));
  const H5D_layout_t layout = H5Pget_layout(creation);
  if (layout == H5D_VIRTUAL || H5Pget_external_count(creation) > 0) return;
  bool whole = H5Dget_storage_size(dataset) > 0;
  if (whole && layout == H5D_CHUNKED) {
    std::vector<hsize_t> chunk(dataset.extents().size());
    h5::ok(H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
    hsize_t needed = 1;
    for (std::size_t axis = 0; axis < chunk.size(); ++axis) {
      needed *= (static_cast<hsize_t>(dataset.extents()[axis]) + chunk[axis] - 1) / chunk[axis];
    }
    hsize_t present = 0;
    h5::ok(H5Dget_num_chunks(dataset, h5::Id(H5Dget_space(dataset)), &present));
    whole = present >= needed;
  }
  if (!whole) {
    throw InputError(fmt::format("/{} claims {} values, but not all of them were ever written",
                                 name, dataset.size()));
  }
}

class Hdf5Source final : public ArraySource {
 public:
  explicit Hdf5Source(const ArrayLocation& location) : file_(h5::openFile(location.path)) {
    const std::string name = chooseDataset(file_, location);
    dataset_ = h5::Dataset(file_, name);
    const H5T_class_t kind = classOf(dataset_);
    if (kind == H5T_COMPOUND) {
      throw InputError(
          fmt::format("/{} holds complex numbers or records; save one real part", name));
    }
    if (kind != H5T_INTEGER && kind != H5T_FLOAT && kind != H5T_ENUM) {
      throw InputError(fmt::format("/{} does not hold numbers", name));
    }
    if (h5::hasAttribute(dataset_, "MATLAB_empty")) throw InputError("/" + name + " is empty");
    reversed_ = !matlabClassOf(dataset_).empty() ||
                MappedFile(location.path).bytes().starts_with("MATLAB 7.3");
    extents = dataset_.extents();
    if (extents.empty()) extents = {1};
    // As the solution of a single point has.
    if (!reversed_ && extents.size() > 3 &&
        h5::product({extents.begin(), extents.begin() + 3}) == 1) {
      extents.erase(extents.begin(), extents.begin() + 3);
    }
    checkedCount(extents);
    requireWritten(dataset_, name);
    description = fmt::format("{} /{}", reversed_ ? "MATLAB variable" : "dataset", name);
    sliceable = true;
    readPacking();
    readGeometry();
  }

  [[nodiscard]] bool isReversed() const { return reversed_; }

  void read(std::int64_t first, std::span<double> values) override {
    dataset_.read(first, values);
    unpack(values);
  }

  void readBox(const Extents& start, const Extents& count, double* values) override {
    const auto padded = [&](Extents own, std::int64_t value) {
      own.insert(own.begin(), dataset_.extents().size() - own.size(), value);
      return own;
    };
    dataset_.readBlock(padded(start, 0), padded(count, 1), values);
    unpack({values, static_cast<std::size_t>(h5::product(count))});
  }

 private:
  void unpack(std::span<double> values) const {
    if (!packed_) return;
    for (double& value : values) value = value == fill_ ? NAN : value * scale_ + offset_;
  }

  void readGeometry() {
    if (extents.size() == 3 && !reversed_ && h5::hasAttribute(dataset_, "element_size_um")) {
      geometry = {h5::realsAttribute(dataset_, "element_size_um"), "um"};
      if (geometry.spacing.size() != 3) geometry = {};
    }
    // Other programs give attributes of these names other meanings.
    if (!h5::hasAttribute(file_, "cosplit_version") || !h5::hasAttribute(dataset_, "axes")) return;
    extents = dataset_.extents();
    axes = h5::textAttribute(dataset_, "axes");
    if (h5::hasAttribute(dataset_, "spacing"))
      geometry.spacing = h5::realsAttribute(dataset_, "spacing");
    if (h5::hasAttribute(dataset_, "spacing_unit"))
      geometry.unit = h5::textAttribute(dataset_, "spacing_unit");
  }

  // netCDF stores values scaled to integers, and marks missing ones with a number.
  void readPacking() {
    const auto take = [&](const char* attribute, double& value) {
      if (!h5::hasAttribute(dataset_, attribute)) return;
      value = h5::realAttribute(dataset_, attribute);
      packed_ = true;
    };
    take("scale_factor", scale_);
    take("add_offset", offset_);
    take("missing_value", fill_);
    take("_FillValue", fill_);
  }

  h5::Quiet quiet_;
  h5::Id file_;
  h5::Dataset dataset_;
  bool reversed_ = false;
  bool packed_ = false;
  double scale_ = 1;
  double offset_ = 0;
  double fill_ = NAN;
};

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  auto source = std::make_unique<Hdf5Source>(location);
  if (source->isReversed()) return reversed(std::move(source));
  return source;
}

}  // namespace

constinit const Format hdf5{.matches = hasSignature, .open = open, .named = true};

}  // namespace cosplit::formats
