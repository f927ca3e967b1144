#include "io/formats/hdf5_storage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "io/formats/hdf5_choice.hpp"
#include "io/hdf5/file.hpp"
#include "petsc/memory.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

using Coordinates = std::array<hsize_t, H5S_MAX_RANK>;

template <class Ask>
std::string textFrom(Ask ask) {
  std::string text(static_cast<std::size_t>(h5::ok(ask(nullptr, 0))) + 1, '\0');
  h5::ok(ask(text.data(), text.size()));
  text.pop_back();
  return text;
}

// In a mapping's names %b counts the blocks, of which the first must be there.
std::string firstOfPattern(std::string name) {
  for (std::size_t at = name.find('%'); at < name.size() - 1; at = name.find('%', at + 1))
    name.replace(at, 2, name[at + 1] == 'b' ? "0" : "%");
  return name;
}

// In the order in which HDF5 looks.
std::optional<Path> findSource(Path name, const Path& owner, const std::string& prefixes) {
  if (name == ".") return owner;
  std::vector<Path> places;
  if (name.is_absolute()) places.push_back(std::exchange(name, name.filename()));
  for (const std::string_view prefix : split(prefixes, ':')) {
    if (!prefix.empty()) places.push_back(prefix / name);
  }
  std::error_code absent;
  places.insert(places.end(), {owner.parent_path() / name, name,
                               std::filesystem::canonical(owner, absent).parent_path() / name});
  for (const Path& place : places) {
    if (std::filesystem::is_regular_file(place, absent)) return place;
  }
  return std::nullopt;
}

bool isUnlimited(hid_t selection) {
  Coordinates start{};
  Coordinates stride{};
  Coordinates count{};
  Coordinates block{};
  return H5Sget_select_type(selection) == H5S_SEL_HYPERSLABS &&
         H5Sis_regular_hyperslab(selection) > 0 &&
         H5Sget_regular_hyperslab(selection, start.data(), stride.data(), count.data(),
                                  block.data()) >= 0 &&
         std::ranges::count(count, H5S_UNLIMITED) + std::ranges::count(block, H5S_UNLIMITED) > 0;
}

// Whether the source has all that one mapping takes from it.
bool suffices(const h5::Dataset& source, hid_t taken, hid_t placed) {
  if (isUnlimited(placed)) return true;
  if (H5Sget_select_type(taken) != H5S_SEL_HYPERSLABS)
    return source.size() >= H5Sget_select_npoints(placed);
  Coordinates first{};
  Coordinates last{};
  h5::ok(H5Sget_select_bounds(taken, first.data(), last.data()));
  return std::equal(
      source.extents().begin(), source.extents().end(), last.begin(),
      [](auto extent, hsize_t index) { return index < static_cast<hsize_t>(extent); });
}

class Inspection {
 public:
  Inspection(std::string name, bool zeroIsMissing)
      : name_(std::move(name)), zeroIsMissing_(zeroIsMissing) {}

  // NOLINTNEXTLINE(misc-no-recursion): a source may be virtual itself
  void inspect(const h5::Dataset& dataset, const Path& file, int depth = 0) {
    constexpr int deepest = 16;
    if (depth > deepest) throw InputError(fmt::format("the sources of /{} form a circle", name_));
    if (dataset.size() == 0) return;
    const h5::Id creation(H5Dget_create_plist(dataset));
    if (H5Pget_layout(creation) == H5D_VIRTUAL) {
      if (!inspectSources(dataset, creation, file, depth)) acceptGaps(dataset, creation);
    } else if (H5Pget_external_count(creation) > 0) {
      inspectRawFiles(dataset, creation);
    } else if (H5Dget_storage_size(dataset) == 0) {
      depth > 0 ? acceptGaps(dataset, creation) : refuseGaps(dataset);
    } else if (H5Pget_layout(creation) == H5D_CHUNKED && !hasAllChunks(dataset, creation)) {
      acceptGaps(dataset, creation);
    }
  }

  std::optional<double> fill;

 private:
  [[noreturn]] void refuseGaps(const h5::Dataset& dataset) const {
    throw InputError(fmt::format("/{} claims {} values, but not all of them were ever written",
                                 name_, dataset.size()));
  }

  void acceptGaps(const h5::Dataset& dataset, hid_t creation) {
    H5D_fill_time_t when{};
    double value = 0;
    h5::ok(H5Pget_fill_time(creation, &when));
    if (when == H5D_FILL_TIME_NEVER || H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &value) < 0 ||
        (value == 0 && !zeroIsMissing_))
      refuseGaps(dataset);
    fill = value;
  }

  static bool hasAllChunks(const h5::Dataset& dataset, hid_t creation) {
    const h5::Extents& extents = dataset.extents();
    Coordinates chunk{};
    h5::ok(H5Pget_chunk(creation, static_cast<int>(extents.size()), chunk.data()));
    hsize_t needed = 1;
    auto bytes = static_cast<double>(H5Tget_size(h5::Id(H5Dget_type(dataset))));
    for (std::size_t axis = 0; axis < extents.size(); ++axis) {
      needed *= (static_cast<hsize_t>(extents[axis]) - 1) / chunk.at(axis) + 1;
      bytes *= static_cast<double>(chunk.at(axis));
    }
    // HDF5's buffer doubles until the chunk fits.
    if (H5Pget_nfilters(creation) > 0)
      requireMemory(3 * bytes, "unpacking one chunk", "make them smaller, with h5repack -l");
    hsize_t present = 0;
    h5::ok(H5Dget_num_chunks(dataset, h5::Id(H5Dget_space(dataset)), &present));
    return present >= needed;
  }

  void inspectRawFiles(const h5::Dataset& dataset, hid_t creation) const {
    const h5::Id access(H5Dget_access_plist(dataset));
    const Path prefix = textFrom(
        [&](char* text, std::size_t size) { return H5Pget_efile_prefix(access, text, size); });
    auto left = static_cast<hsize_t>(dataset.size()) * H5Tget_size(h5::Id(H5Dget_type(dataset)));
    for (int index = 0; index < H5Pget_external_count(creation) && left > 0; ++index) {
      std::array<char, 4096> name{};
      off_t offset = 0;
      hsize_t size = 0;
      h5::ok(H5Pget_external(creation, static_cast<unsigned>(index), name.size() - 1, name.data(),
                             &offset, &size));
      size = std::min(size, left);
      left -= size;
      std::error_code absent;
      const std::uintmax_t there = std::filesystem::file_size(prefix / name.data(), absent);
      if (absent || there < static_cast<hsize_t>(offset) + size)
        refuseSource(name.data(), absent ? "is absent" : "is cut short");
    }
  }

  [[noreturn]] void refuseSource(const std::string& source, const char* fault) const {
    throw InputError(fmt::format("/{} takes values from {}, which {}; put the whole of it in place",
                                 name_, inQuotes(source), fault));
  }

  // Returns whether the sources of a virtual dataset cover all of it.
  // NOLINTNEXTLINE(misc-no-recursion)
  bool inspectSources(const h5::Dataset& dataset, hid_t creation, const Path& file, int depth) {
    const h5::Id access(H5Dget_access_plist(dataset));
    const std::string prefixes = textFrom(
        [&](char* text, std::size_t size) { return H5Pget_virtual_prefix(access, text, size); });
    std::size_t count = 0;
    h5::ok(H5Pget_virtual_count(creation, &count));
    const h5::Id covered(H5Dget_space(dataset));
    h5::ok(H5Sselect_none(covered));
    bool whole = false;
    for (std::size_t index = 0; index < count; ++index) {
      const auto nameBy = [&](auto ask) {
        return firstOfPattern(textFrom(
            [&](char* text, std::size_t size) { return ask(creation, index, text, size); }));
      };
      const std::string named = nameBy(H5Pget_virtual_filename);
      const std::string inner = nameBy(H5Pget_virtual_dsetname);
      const std::optional<Path> path = findSource(named, file, prefixes);
      if (!path) refuseSource(named, "is absent");
      const std::string both = fmt::format("{}:{}", named, inner);
      const h5::Id sourceFile = h5::openFile(*path);
      if (!isDataset(sourceFile, inner)) refuseSource(both, "is absent");
      const h5::Dataset source(sourceFile, inner);
      const h5::Id placed(H5Pget_virtual_vspace(creation, index));
      if (!suffices(source, h5::Id(H5Pget_virtual_srcspace(creation, index)), placed))
        refuseSource(both, "has too few");
      if (!seen_.contains({*path, inner})) inspect(source, *path, depth + 1);
      seen_.emplace(*path, inner);
      whole = whole || H5Sget_select_type(placed) == H5S_SEL_ALL || isUnlimited(placed);
      if (!whole) include(covered, placed);
    }
    return whole || H5Sget_select_npoints(covered) >= dataset.size();
  }

  static void include(hid_t covered, hid_t more) {
    if (H5Sget_select_type(more) != H5S_SEL_HYPERSLABS) return;
    h5::ok(H5Sget_select_type(covered) == H5S_SEL_NONE
               ? H5Sselect_copy(covered, more)
               : H5Smodify_select(covered, H5S_SELECT_OR, more));
  }

  std::string name_;
  bool zeroIsMissing_;
  std::set<std::pair<Path, std::string>> seen_;
};

}  // namespace

bool isVirtual(hid_t dataset) {
  return H5Pget_layout(h5::Id(H5Dget_create_plist(dataset))) == H5D_VIRTUAL;
}

std::optional<double> requireStored(const h5::Dataset& dataset, const std::string& name,
                                    const Path& file, bool zeroIsMissing) {
  Inspection inspection(name, zeroIsMissing);
  inspection.inspect(dataset, file);
  return inspection.fill;
}

}  // namespace cosplit
