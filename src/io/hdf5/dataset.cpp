#include "io/hdf5/dataset.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

#include "io/boxes.hpp"

namespace cosplit::h5 {
namespace {

using Coordinates = std::array<hsize_t, H5S_MAX_RANK>;

Coordinates coordinatesOf(const Extents& extents) {
  Coordinates coordinates{};
  std::ranges::copy(extents, coordinates.begin());
  return coordinates;
}

Id createSpace(const Extents& extents) {
  return Id(
      H5Screate_simple(static_cast<int>(extents.size()), coordinatesOf(extents).data(), nullptr));
}

void select(hid_t space, const Extents& start, const Extents& count) {
  ok(H5Sselect_hyperslab(space, H5S_SELECT_SET, coordinatesOf(start).data(), nullptr,
                         coordinatesOf(count).data(), nullptr));
}

Id creationProperties(const std::optional<Sparse>& sparse) {
  Id properties(H5Pcreate(H5P_DATASET_CREATE));
  ok(H5Pset_obj_track_times(properties, false));
  ok(H5Pset_attr_creation_order(properties, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  if (sparse) {
    ok(H5Pset_chunk(properties, static_cast<int>(sparse->chunk.size()),
                    coordinatesOf(sparse->chunk).data()));
    ok(H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &sparse->fill));
  } else {
    ok(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
  }
  return properties;
}

}  // namespace

std::int64_t product(const Extents& extents) {
  return std::accumulate(extents.begin(), extents.end(), std::int64_t{1}, std::multiplies());
}

Dataset::Dataset(hid_t group, const std::string& name)
    : id_(H5Dopen2(group, name.c_str(), H5P_DEFAULT)), space_(H5Dget_space(id_)) {
  Coordinates extents{};
  const int rank = ok(H5Sget_simple_extent_dims(space_, extents.data(), nullptr));
  extents_.assign(extents.begin(), extents.begin() + rank);
}

Dataset::Dataset(hid_t group, const std::string& name, hid_t type, Extents extents,
                 const std::optional<Sparse>& sparse)
    : space_(createSpace(extents)), extents_(std::move(extents)) {
  id_ = Id(H5Dcreate2(group, name.c_str(), type, space_, H5P_DEFAULT, creationProperties(sparse),
                      H5P_DEFAULT));
}

void Dataset::transfer(hid_t type, std::int64_t first, std::int64_t count, void* into,
                       const void* from) const {
  if (first < 0 || first + count > size()) throw Failure("a dataset is shorter than expected");
  const std::size_t valueSize = H5Tget_size(type);
  for (std::int64_t done = 0; done < count;) {
    const IndexBox box = leadingBox(extents_, first + done, count - done);
    if (!extents_.empty()) select(space_, box.start, box.count);
    const Id memory = createSpace(box.count);
    const std::size_t offset = static_cast<std::size_t>(done) * valueSize;
    ok(into != nullptr
           ? H5Dread(id_, type, memory, space_, H5P_DEFAULT, static_cast<char*>(into) + offset)
           : H5Dwrite(id_, type, memory, space_, H5P_DEFAULT,
                      static_cast<const char*>(from) + offset));
    done += box.size;
  }
}

void Dataset::readBlock(const Extents& start, const Extents& count, double* values) const {
  select(space_, start, count);
  ok(H5Dread(id_, H5T_NATIVE_DOUBLE, createSpace(count), space_, H5P_DEFAULT, values));
}

void Dataset::writeTexts(const std::vector<std::string>& texts) const {
  std::vector<const char*> pointers(texts.size());
  std::ranges::transform(texts, pointers.begin(), &std::string::c_str);
  transfer(textType(), 0, std::ssize(pointers), nullptr, pointers.data());
}

std::vector<std::string> Dataset::readTexts() const {
  std::vector<char*> pointers(static_cast<std::size_t>(size()));
  transfer(textType(), 0, size(), pointers.data(), nullptr);
  std::vector<std::string> texts;
  for (char* pointer : pointers) {
    texts.emplace_back(pointer != nullptr ? pointer : "");
    H5free_memory(pointer);
  }
  return texts;
}

std::uint64_t Dataset::offsetInFile() const {
  const haddr_t offset = H5Dget_offset(id_);
  if (offset == HADDR_UNDEF) throw Failure("a dataset has no place in its file");
  return offset;
}

}  // namespace cosplit::h5
