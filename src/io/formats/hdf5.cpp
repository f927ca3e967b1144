// HDF5, which includes netCDF-4 and MATLAB's -v7.3.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/formats/conventions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/hdf5_choice.hpp"
#include "io/formats/hdf5_filters.hpp"
#include "io/formats/hdf5_storage.hpp"
#include "io/formats/netcdf.hpp"
#include "io/formats/rearranged.hpp"
#include "io/hdf5/attribute.hpp"
#include "io/hdf5/dataset.hpp"
#include "io/hdf5/file.hpp"

namespace cosplit::formats {
namespace {

// The signature may follow a user block of 512 bytes, or of twice or four times that, and so on.
bool hasSignature(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); at = std::max<std::size_t>(512, 2 * at)) {
    if (bytes.substr(at).starts_with("\x89HDF\r\n\x1A\n")) return true;
  }
  return false;
}

NumberType numberTypeOf(hid_t type) {
  if (H5Tget_class(type) == H5T_FLOAT) return {'f', H5Tget_size(type)};
  return {H5Tget_sign(type) == H5T_SGN_2 ? 'i' : 'u', H5Tget_size(type)};
}

Attribute attributeOf(hid_t dataset, const char* name) {
  if (!h5::hasAttribute(dataset, name)) return {};
  const h5::Id attribute(H5Aopen(dataset, name, H5P_DEFAULT));
  const h5::Id type(H5Aget_type(attribute));
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM)
    return {h5::realsAttribute(dataset, name), numberTypeOf(type)};
  const hssize_t count = H5Sget_simple_extent_npoints(h5::Id(H5Aget_space(attribute)));
  if (kind != H5T_STRING || count == 0) return {};
  if (count > 1)
    throw InputError(fmt::format("its {} is a list of texts; make it one of numbers", name));
  return {.text = h5::textAttribute(dataset, name)};
}

Conventions conventionsOf(hid_t dataset, bool isNetcdf) {
  return {numberTypeOf(h5::Id(H5Dget_type(dataset))),
          [&](const char* name) { return attributeOf(dataset, name); }, isNetcdf};
}

class Hdf5Source final : public ArraySource {
 public:
  Hdf5Source(h5::Id file, const ArrayLocation& location, bool isNetcdf) : file_(std::move(file)) {
    const std::string name = chooseDataset(file_, location);
    dataset_ = h5::Dataset(file_, name);
    conventions_ = conventionsOf(dataset_, isNetcdf);
    reversed_ = !matlabClassOf(dataset_).empty() ||
                MappedFile(location.path).bytes().starts_with("MATLAB 7.3");
    extents = dataset_.extents();
    if (extents.empty()) extents = {1};
    // Drops the axes solver, chi and mu from the solution of a single point.
    if (!reversed_ && extents.size() > 3 &&
        h5::product({extents.begin(), extents.begin() + 3}) == 1) {
      extents.erase(extents.begin(), extents.begin() + 3);
    }
    checkedCount(extents);
    const std::optional<double> fill =
        requireStored(dataset_, name, location.path, std::isnan(conventions_.meaningOf(0)));
    doubtfulFill = fill ? conventions_.meaningOf(*fill) : conventions_.doubtfulFill();
    description = fmt::format("{} /{}{}", reversed_ ? "MATLAB variable" : "dataset", name,
                              conventions_.remark());
    warning = conventions_.warning();
    sliceable = true;
    readGeometry();
  }

  [[nodiscard]] bool isReversed() const { return reversed_; }

  void read(std::int64_t first, std::span<double> values) override {
    decode(values, [&] { dataset_.read(first, values); });
  }

  void readBox(const Extents& start, const Extents& count, double* values) override {
    const auto padded = [&](Extents own, std::int64_t value) {
      own.insert(own.begin(), dataset_.extents().size() - own.size(), value);
      return own;
    };
    decode({values, static_cast<std::size_t>(h5::product(count))},
           [&] { dataset_.readBlock(padded(start, 0), padded(count, 1), values); });
  }

 private:
  void decode(std::span<double> values, const std::function<void()>& fetch) const {
    try {
      fetch();
    } catch (const h5::Failure& failure) {
      requireFilters(dataset_);
      // The missing filter may be that of a virtual dataset's source.
      if (std::string_view(failure.what()).find("plugin") != std::string_view::npos)
        throw InputError(
            fmt::format("a source of it needs a filter that HDF5 here lacks ({}); "
                        "convert it with h5repack -f GZIP=4",
                        failure.what()));
      throw;
    }
    conventions_.apply(values);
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

  h5::Quiet quiet_;
  h5::Id file_;
  h5::Dataset dataset_;
  bool reversed_ = false;
  Conventions conventions_;
};

// Readies the variable for the netCDF library. False if HDF5 must read it directly: it is virtual,
// or packed with LZF, which netCDF's own HDF5 may lack.
bool prepare(hid_t file, const NetcdfVariable& variable, const Path& path) {
  if (!isDataset(file, variable.name)) return true;
  const h5::Dataset dataset(file, variable.name);
  // One with the name of a dimension is stored under another.
  if (h5::hasAttribute(dataset, "CLASS")) return true;
  if (usesLzf(dataset) || isVirtual(dataset)) return false;
  requireStored(dataset, variable.name, path,
                std::isnan(conventionsOf(dataset, true).meaningOf(0)));
  const Extents& stored = dataset.extents();
  const Extents& whole = variable.source->extents;
  variable.source->inRows = stored.size() > 1 && !std::equal(stored.begin() + 1, stored.end(),
                                                             whole.begin() + 1, whole.end());
  return true;
}

std::unique_ptr<ArraySource> open(const ArrayLocation& given) {
  const h5::Quiet quiet;
  provideLzf();
  ArrayLocation location = given;
  h5::Id file = h5::openFile(location.path);
  const bool isNetcdf = isNetcdf4(file);
  if (std::optional<NetcdfVariable> variable =
          isNetcdf ? findNetcdfVariable(location) : std::nullopt) {
    if (prepare(file, *variable, location.path)) return std::move(variable->source);
    location.dataset = variable->name;
  }
  auto source = std::make_unique<Hdf5Source>(std::move(file), location, isNetcdf);
  if (source->isReversed()) return reversed(std::move(source));
  return source;
}

}  // namespace

constinit const Format hdf5{.matches = hasSignature, .open = open, .named = true};

}  // namespace cosplit::formats
