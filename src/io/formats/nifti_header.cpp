#include "io/formats/nifti_header.hpp"

#include <nifti1.h>
#include <nifti2.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <map>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

constexpr std::array<std::string_view, 4> units{"", "m", "mm", "um"};

template <class Number>
Number swappedIf(bool swaps, Number value) {
  auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
  if (swaps) std::ranges::reverse(bytes);
  return std::bit_cast<Number>(bytes);
}

template <class Header>
bool hasSize(std::string_view bytes, bool swaps) {
  std::int32_t size = 0;
  if (bytes.size() >= sizeof(Header)) std::memcpy(&size, bytes.data(), sizeof size);
  return swappedIf(swaps, size) == sizeof(Header);
}

template <class Header>
bool matches(std::string_view bytes) {
  if (!hasSize<Header>(bytes, false) && !hasSize<Header>(bytes, true)) return false;
  const std::string_view magic = bytes.substr(offsetof(Header, magic), 2);
  return magic == "n+" || magic == "ni";
}

// Calls visit(a number of that field's type, where the field lies, the size of a voxel that scales
// it) for the fields of the orientation. A packed header has no references to them.
template <class Header, class Visit>
void forEachOfOrientation(const std::vector<double>& spacing, Visit visit) {
  using Code = decltype(Header::qform_code);
  using Real = decltype(Header::quatern_b);
  visit(Code{}, offsetof(Header, qform_code), 1);
  visit(Real{}, offsetof(Header, pixdim), 1);
  for (std::size_t k = 0; k < 6; ++k)
    visit(Real{}, offsetof(Header, quatern_b) + k * sizeof(Real), 1);
  visit(Code{}, offsetof(Header, sform_code), 1);
  for (std::size_t k = 0; k < 12; ++k) {
    const double size = k % 4 < std::min<std::size_t>(3, spacing.size()) ? spacing[k % 4] : 1;
    visit(Real{}, offsetof(Header, srow_x) + k * sizeof(Real), size > 0 ? size : 1);
  }
  visit(decltype(Header::xyzt_units){}, offsetof(Header, xyzt_units), 1);
  visit(Real{}, offsetof(Header, toffset), 1);
}

void readType(int type, NiftiHeader& header) {
  const std::map<int, std::pair<char, std::size_t>> types{
      {DT_UINT8, {'u', 1}},   {DT_INT8, {'i', 1}},   {DT_UINT16, {'u', 2}}, {DT_INT16, {'i', 2}},
      {DT_UINT32, {'u', 4}},  {DT_INT32, {'i', 4}},  {DT_UINT64, {'u', 8}}, {DT_INT64, {'i', 8}},
      {DT_FLOAT32, {'f', 4}}, {DT_FLOAT64, {'f', 8}}};
  if (!types.contains(type))
    throw InputError("its voxels are complex numbers, colours or of 128 bits; save them as floats");
  std::tie(header.kind, header.valueSize) = types.at(type);
}

template <class Header>
NiftiHeader parse(std::string_view bytes) {
  Header raw;
  std::memcpy(&raw, bytes.data(), sizeof raw);
  const bool swaps = hasSize<Header>(bytes, true);
  const auto read = [=](auto field) { return swappedIf(swaps, field); };
  if (raw.magic[1] != '+')
    throw InputError("it is the header of a .hdr and .img pair; save them as one .nii file");
  const std::int64_t rank = read(raw.dim[0]);
  const auto offset = static_cast<double>(read(raw.vox_offset));
  if (rank < 1 || rank > 7 || !(offset >= 0 && offset < 1e15))
    throw InputError("its NIfTI header is damaged");

  // The CIFTI-2 standard reserves these codes.
  if (const auto intent = read(raw.intent_code); intent >= 3000 && intent < 3100) {
    throw InputError(
        "it is CIFTI, whose axes are not those of space; take out a volume with wb_command "
        "-cifti-separate, or its table with wb_command -cifti-convert -to-text");
  }

  NiftiHeader header;
  readType(read(raw.datatype), header);
  header.bigEndian = swaps == (std::endian::native == std::endian::little);
  header.dataOffset = std::max<std::int64_t>(std::llround(offset), sizeof raw + 4);
  if (const double slope = read(raw.scl_slope); std::isfinite(slope) && slope != 0) {
    header.slope = slope;
    header.intercept = std::isfinite(read(raw.scl_inter)) ? read(raw.scl_inter) : 0;
  }
  Geometry& geometry = header.geometry;
  for (std::int64_t axis = 1; axis <= rank; ++axis) {
    header.extents.push_back(read(raw.dim[axis]));
    double size = std::abs(read(raw.pixdim[axis]));
    if constexpr (sizeof raw.pixdim[0] == sizeof(float)) size = asMeant(static_cast<float>(size));
    geometry.spacing.push_back(std::isfinite(size) ? size : 0);
  }
  geometry.orientedSpacing = geometry.spacing;
  geometry.unit = units[static_cast<std::size_t>(read(raw.xyzt_units)) % units.size()];
  forEachOfOrientation<Header>(geometry.spacing, [&](auto field, std::size_t place, double size) {
    std::memcpy(&field, &bytes[place], sizeof field);
    geometry.orientation.push_back(static_cast<double>(read(field)) / size);
  });
  checkedCount(header.extents);
  return header;
}

std::vector<double> orientationOf(const Geometry& geometry) {
  const auto named = std::ranges::find(units, geometry.unit);
  const double unit = named != units.end() ? static_cast<double>(named - units.begin()) : 0;
  constexpr double aligned = NIFTI_XFORM_ALIGNED_ANAT;
  std::vector<double> upright{aligned, 1, 0, 0, 0, 0, 0, 0, aligned, 1,    0, 0,
                              0,       0, 1, 0, 0, 0, 0, 1, 0,       unit, 0};
  return geometry.orientation.size() == upright.size() ? geometry.orientation : upright;
}

// The codes of NIfTI-2 are wider than those of NIfTI-1. One that does not fit is 0, "unknown".
template <class Field>
Field narrowed(double value) {
  using Limits = std::numeric_limits<Field>;
  const bool fits = !Limits::is_integer || (value >= Limits::min() && value <= Limits::max());
  return fits ? static_cast<Field>(value) : Field{};
}

template <class Header>
std::string bytesOf(const Extents& extents, const Geometry& geometry, std::string_view magic) {
  using Real = decltype(Header::quatern_b);
  using Count = std::remove_extent_t<decltype(Header::dim)>;
  Header raw{};
  raw.sizeof_hdr = sizeof raw;
  std::memcpy(raw.magic, magic.data(), sizeof raw.magic);
  raw.datatype = DT_FLOAT64;
  raw.bitpix = 64;
  raw.vox_offset = sizeof raw + 4;
  raw.scl_slope = 1;
  raw.dim[0] = static_cast<Count>(extents.size());
  for (std::size_t axis = 0; axis < 7; ++axis) {
    const double size = axis < geometry.spacing.size() ? geometry.spacing[axis] : 0;
    raw.dim[axis + 1] = static_cast<Count>(axis < extents.size() ? extents[axis] : 1);
    raw.pixdim[axis + 1] = static_cast<Real>(size > 0 ? size : 1);
  }
  std::string bytes(sizeof raw + 4, '\0');
  std::memcpy(bytes.data(), &raw, sizeof raw);
  const std::vector<double> orientation = orientationOf(geometry);
  auto next = orientation.begin();
  forEachOfOrientation<Header>(geometry.spacing, [&](auto field, std::size_t place, double size) {
    field = narrowed<decltype(field)>(*next++ * size);
    std::memcpy(&bytes[place], &field, sizeof field);
  });
  return bytes;
}

}  // namespace

bool isNifti(std::string_view bytes) {
  return matches<nifti_1_header>(bytes) || matches<nifti_2_header>(bytes);
}

NiftiHeader parseNiftiHeader(std::string_view bytes) {
  if (!isNifti(bytes)) throw InputError("its NIfTI header is damaged or cut short");
  return matches<nifti_1_header>(bytes) ? parse<nifti_1_header>(bytes)
                                        : parse<nifti_2_header>(bytes);
}

std::string niftiHeaderOf(const Extents& extents, const Geometry& geometry) {
  using namespace std::string_view_literals;
  return std::ranges::max(extents) <= INT16_MAX
             ? bytesOf<nifti_1_header>(extents, geometry, "n+1\0"sv)
             : bytesOf<nifti_2_header>(extents, geometry, "n+2\0\r\n\x1A\n"sv);
}

}  // namespace cosplit
