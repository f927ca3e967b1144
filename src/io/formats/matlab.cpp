// MATLAB's .mat files before version 7.3, through matio.
#include <fmt/format.h>
#include <matio.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <map>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/rearranged.hpp"
#include "io/formats/sparse.hpp"
#include "text/text.hpp"

namespace cosplit::formats {
namespace {

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

constexpr std::size_t headerSize = 128;

[[noreturn]] void refuseDamaged() {
  throw InputError("it is damaged or cut short");
}

bool isVersion5(std::string_view bytes) {
  return bytes.starts_with("MATLAB 5.0");
}

// Version 4 has no signature: a small type code, two extents, a flag, and a name that ends in 0.
bool isVersion4(std::string_view bytes) {
  std::array<std::uint32_t, 5> fields{};
  if (bytes.size() < sizeof fields) return false;
  std::memcpy(fields.data(), bytes.data(), sizeof fields);
  return fields[0] <= 52 && fields[0] % 10 <= 2 && fields[3] <= 1 && fields[4] >= 2 &&
         fields[4] <= 64 && bytes.size() > sizeof fields + fields[4] &&
         bytes[sizeof fields + fields[4] - 1] == '\0';
}

// matio fills in what a file that is cut short lacks, so the lengths of its elements are checked
// first.
void requireWhole(std::string_view bytes) {
  if (!isVersion5(bytes)) return;
  if (bytes.size() < headerSize) refuseDamaged();
  const bool bigEndian = bytes[headerSize - 1] == 'I';
  for (std::size_t at = headerSize; at + 8 <= bytes.size();) {
    std::size_t length = 0;
    for (std::size_t i = 0; i < 4; ++i)
      length = length << 8U | static_cast<unsigned char>(bytes[at + (bigEndian ? 4 + i : 7 - i)]);
    at += 8 + length;
    if (at > bytes.size()) refuseDamaged();
  }
}

std::vector<std::int64_t> extentsOf(const matvar_t& variable) {
  return {variable.dims, variable.dims + variable.rank};
}

Variable describeWanted(mat_t* file, const ArrayLocation& location) {
  std::map<std::string, Variable> numeric;
  std::vector<std::string> arrays;
  std::vector<std::string> scalars;
  while (matvar_t* next = Mat_VarReadNextInfo(file)) {
    Variable variable(next, Mat_VarFree);
    if (next->name == nullptr || next->dims == nullptr || next->class_type < MAT_C_SPARSE ||
        next->class_type > MAT_C_UINT64)
      continue;
    const bool single =
        std::all_of(next->dims, next->dims + next->rank, [](std::size_t n) { return n == 1; });
    (single ? scalars : arrays).emplace_back(next->name);
    numeric.emplace(next->name, std::move(variable));
  }
  const std::string name = location.dataset.empty()
                               ? loneName(arrays.empty() ? scalars : arrays, location.path)
                               : location.dataset.substr(location.dataset.starts_with('/') ? 1 : 0);
  if (!numeric.contains(name))
    throw InputError(fmt::format("it has no numeric variable {}", inQuotes(name)));
  return std::move(numeric.at(name));
}

std::vector<double> numbersOf(const void* data, matio_types type, std::size_t count) {
  char kind = 'u';
  if (type == MAT_T_DOUBLE || type == MAT_T_SINGLE) kind = 'f';
  if (type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64)
    kind = 'i';
  std::vector<double> values(count);
  NumberReader(kind, Mat_SizeOf(type), std::endian::native == std::endian::big)
      .read(static_cast<const char*>(data), values);
  return values;
}

SparseEntries entriesOf(const matvar_t& variable) {
  const auto& sparse = *static_cast<const mat_sparse_t*>(variable.data);
  SparseEntries entries(extentsOf(variable).at(0), extentsOf(variable).at(1));
  const std::vector<double> values = numbersOf(sparse.data, variable.data_type, sparse.ndata);
  for (std::size_t column = 0; column + 1 < sparse.njc; ++column) {
    if (sparse.jc[column + 1] > std::min(sparse.nir, sparse.ndata)) refuseDamaged();
    for (std::size_t i = sparse.jc[column]; i < sparse.jc[column + 1]; ++i) {
      entries.add(sparse.ir[i], static_cast<std::int64_t>(column), values[i]);
    }
  }
  return entries;
}

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  const MappedFile mapped(location.path);
  requireWhole(mapped.bytes());
  static bool complained = false;
  complained = false;
  Mat_LogInitFunc("cosplit", [](int level, char*) {
    complained = complained || level <= MATIO_LOG_LEVEL_CRITICAL;
  });
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(
      Mat_Open(location.path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!file) refuseDamaged();
  const Variable info = describeWanted(file.get(), location);
  if (info->isComplex != 0)
    throw InputError("it holds complex numbers; save their real part or their magnitude");
  const std::vector<std::int64_t> extents = extentsOf(*info);
  const bool sparse = info->class_type == MAT_C_SPARSE;
  std::size_t size = 0;
  if (!sparse) {
    requirePlausible(static_cast<double>(checkedSize(extents)), mapped.bytes().size());
    size = affordableSize(extents);
    if (!isVersion5(mapped.bytes()) && size > mapped.bytes().size()) refuseDamaged();
  }
  const Variable variable(Mat_VarRead(file.get(), info->name), Mat_VarFree);
  if (!variable || variable->data == nullptr || complained) refuseDamaged();
  const std::string description = "MATLAB variable " + inQuotes(info->name);
  if (sparse) return sourceOf(entriesOf(*variable), description);
  if (variable->nbytes < size * Mat_SizeOf(variable->data_type)) refuseDamaged();
  return reversed(sourceOf({extents.rbegin(), extents.rend()},
                           numbersOf(variable->data, variable->data_type, size), description));
}

}  // namespace

constinit const Format matlab{
    .matches = [](std::string_view bytes) { return isVersion5(bytes) || isVersion4(bytes); },
    .open = open,
    .named = true};

}  // namespace cosplit::formats
