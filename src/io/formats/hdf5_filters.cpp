#include "io/formats/hdf5_filters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <map>

#include "text/text.hpp"

extern "C" {
#include <lzf.h>
}

namespace cosplit {
namespace {

constexpr H5Z_filter_t lzf = 32000;

// The third parameter is the size of a chunk, which an earlier filter may have added to.
std::size_t unpackLzf(unsigned flags, std::size_t parameterCount, const unsigned* parameters,
                      std::size_t size, std::size_t* capacity, void** buffer) {
  constexpr std::size_t tightestPacking = 88;
  if ((flags & H5Z_FLAG_REVERSE) == 0 || size == 0 || size > UINT_MAX) return 0;
  std::size_t room = std::min<std::size_t>(tightestPacking * size, UINT_MAX);
  if (parameterCount >= 3 && parameters[2] > 0)
    room = std::min(room, 2 * std::size_t{parameters[2]} + 1024);
  void* out = H5allocate_memory(room, true);
  if (out == nullptr) return 0;
  const unsigned unpacked =
      lzf_decompress(*buffer, static_cast<unsigned>(size), out, static_cast<unsigned>(room));
  if (unpacked > 0) {
    std::swap(*buffer, out);
    *capacity = room;
  }
  H5free_memory(out);
  return unpacked;
}

std::map<H5Z_filter_t, std::string> filtersOf(hid_t dataset) {
  const h5::Id creation(H5Dget_create_plist(dataset));
  std::map<H5Z_filter_t, std::string> filters;
  for (int index = 0; index < H5Pget_nfilters(creation); ++index) {
    std::array<char, 64> name{};
    const H5Z_filter_t filter = H5Pget_filter2(creation, static_cast<unsigned>(index), nullptr,
                                               nullptr, nullptr, name.size(), name.data(), nullptr);
    filters.emplace(h5::ok(filter), name.data());
  }
  return filters;
}

}  // namespace

void provideLzf() {
  static const H5Z_class2_t filter{H5Z_CLASS_T_VERS, lzf, 0, 1, "lzf", nullptr, nullptr, unpackLzf};
  // h5py may share this HDF5, and its own filter can also pack.
  if (H5Zfilter_avail(lzf) <= 0) h5::ok(H5Zregister(&filter));
}

bool usesLzf(hid_t dataset) {
  return filtersOf(dataset).contains(lzf);
}

void requireFilters(hid_t dataset) {
  for (const auto& [filter, name] : filtersOf(dataset)) {
    if (H5Zfilter_avail(filter) <= 0) refuseFilter(filter, name);
  }
}

void refuseFilter(int filter, const std::string& name) {
  static const std::map<int, std::string> known{{H5Z_FILTER_SZIP, "szip"},
                                                {305, "LZO"},
                                                {307, "bzip2"},
                                                {32001, "Blosc"},
                                                {32004, "LZ4"},
                                                {32008, "bitshuffle"},
                                                {32013, "ZFP"},
                                                {32015, "Zstandard"},
                                                {32017, "SZ"},
                                                {32024, "SZ3"},
                                                {32026, "Blosc2"}};
  std::string shown = name.empty() ? "" : " " + inQuotes(name);
  if (known.contains(filter)) shown = " " + known.at(filter);
  throw InputError(fmt::format(
      "it is compressed with the filter{} (number {}), which HDF5 here cannot unpack; set "
      "HDF5_PLUGIN_PATH to the folder of its plugin, or convert it with h5repack -f GZIP=4 where "
      "it was written",
      shown, filter));
}

}  // namespace cosplit
