// MATLAB's .mat files before version 7.3, through matio.
#include <fmt/format.h>
#include <matio.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <map>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/rearranged.hpp"
#include "io/formats/sparse.hpp"
#include "petsc/memory.hpp"
#include "text/text.hpp"

namespace cosplit::formats {
namespace {

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

constexpr std::size_t headerSize = 128;

[[noreturn]] void refuseDamaged() {
  throw InputError("it is damaged or cut short");
}

// Any text may begin the header, which ends in the version and a mark of the byte order.
bool isVersion5(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::string_view end = bytes.substr(std::min(bytes.size(), headerSize - 4), 4);
  return bytes.starts_with("MATLAB 5.0") || end == "\0\1IM"sv || end == "\1\0MI"sv;
}

std::uint32_t numberAt(std::string_view bytes, std::size_t at, bool bigEndian) {
  std::uint32_t number = 0;
  for (std::size_t i = 0; i < 4; ++i)
    number = number << 8U | static_cast<unsigned char>(bytes[at + (bigEndian ? i : 3 - i)]);
  return number;
}

// Version 4 has no signature: a small type code, two extents, a flag, and a name that ends in 0.
bool isVersion4(std::string_view bytes) {
  std::array<std::uint32_t, 5> fields{};
  if (bytes.size() < sizeof fields) return false;
  // A thousand in the code says that the file is big-endian.
  const bool bigEndian = bytes[2] != 0;
  for (std::size_t field = 0; field < fields.size(); ++field)
    fields.at(field) = numberAt(bytes, 4 * field, bigEndian);
  if (bigEndian) fields[0] -= 1000;
  return fields[0] <= 52 && fields[0] % 10 <= 2 && fields[3] <= 1 && fields[4] >= 2 &&
         fields[4] <= 64 && bytes.size() > sizeof fields + fields[4] &&
         bytes[sizeof fields + fields[4] - 1] == '\0';
}

// matio fills in what a file that is cut short lacks, so the lengths of its elements are checked
// first. Returns each variable's bytes if they are compressed, and otherwise none.
std::vector<std::string_view> packedElementsOf(std::string_view bytes) {
  std::vector<std::string_view> elements;
  if (!isVersion5(bytes)) return elements;
  if (bytes.size() < headerSize) refuseDamaged();
  const bool bigEndian = bytes[headerSize - 1] == 'I';
  for (std::size_t at = headerSize; at + 8 <= bytes.size();) {
    const std::size_t length = numberAt(bytes, at + 4, bigEndian);
    const bool packed = numberAt(bytes, at, bigEndian) == MAT_T_COMPRESSED;
    elements.push_back(bytes.substr(at + 8, packed ? length : 0));
    at += 8 + length;
    if (at > bytes.size()) refuseDamaged();
  }
  return elements;
}

// matio stops short of the checksum.
void requireChecksum(std::string_view packed) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = static_cast<uInt>(packed.size());
  std::vector<Bytef> unpacked(1 << 16);
  int status = inflateInit(&stream);
  // An element's length has 32 bits.
  while (status == Z_OK && stream.avail_in > 0 && stream.total_out <= UINT32_MAX) {
    stream.next_out = unpacked.data();
    stream.avail_out = static_cast<uInt>(unpacked.size());
    status = inflate(&stream, Z_NO_FLUSH);
  }
  inflateEnd(&stream);
  if (status == Z_DATA_ERROR) refuseDamaged();
}

std::vector<std::int64_t> extentsOf(const matvar_t& variable) {
  return {variable.dims, variable.dims + variable.rank};
}

bool isNumeric(const matvar_t& variable) {
  return variable.dims != nullptr && variable.class_type >= MAT_C_SPARSE &&
         variable.class_type <= MAT_C_UINT64;
}

double countOf(const matvar_t& variable) {
  double count = variable.dims != nullptr ? 1 : 0;
  for (int axis = 0; axis < variable.rank && count > 0; ++axis)
    count *= static_cast<double>(variable.dims[axis]);
  return count;
}

using Parts = std::map<std::string, matvar_t*>;

// By their paths: the variable, its fields, and its elements and cells, which count from 1.
Parts partsOf(matvar_t& whole) {
  Parts parts;
  for (std::vector<Parts::value_type> open{{whole.name, &whole}}; !open.empty();) {
    const auto [path, part] = open.back();
    open.pop_back();
    if (part == nullptr) continue;
    parts.emplace(path, part);
    const bool isCell = part->class_type == MAT_C_CELL;
    if ((!isCell && part->class_type != MAT_C_STRUCT) || part->data == nullptr) continue;
    const std::size_t fields = isCell ? 1 : Mat_VarGetNumberOfFields(part);
    const std::span inner(static_cast<matvar_t**>(part->data), part->nbytes / sizeof(matvar_t*));
    for (std::size_t k = 0; k < inner.size() && fields > 0; ++k) {
      std::string name = path;
      if (isCell || inner.size() > fields) name += fmt::format("/{}", k / fields + 1);
      if (!isCell) name += fmt::format("/{}", Mat_VarGetStructFieldnames(part)[k % fields]);
      open.emplace_back(name, inner[k]);
    }
  }
  return parts;
}

// What the file holds, without the values.
class Contents {
 public:
  explicit Contents(mat_t* file) {
    while (matvar_t* next = Mat_VarReadNextInfo(file)) {
      variables_.emplace_back(next, Mat_VarFree);
      // The bytes of function handles and objects follow the variables, as an array without a name.
      if (next->name == nullptr || next->name[0] == '\0') {
        hasObjects_ = true;
      } else {
        parts.merge(partsOf(*next));
      }
    }
  }

  // An array of its own goes before those in structs.
  [[nodiscard]] std::string choose(const ArrayLocation& location) const {
    Candidates outer;
    Candidates all;
    for (const auto& [path, part] : parts) {
      if (!isNumeric(*part)) continue;
      all.add(path, extentsOf(*part));
      if (path.find('/') == std::string::npos) outer.add(path, extentsOf(*part));
    }
    std::string name = location.name();
    std::ranges::replace(name, '.', '/');
    for (const std::string& path : {location.name(), name}) {
      if (parts.contains(path) && isNumeric(*parts.at(path))) return path;
    }
    if ((hasObjects_ || variables_.empty()) && (all.best().empty() || parts.contains(name))) {
      throw InputError(
          "it holds nothing that matio reads as numbers, but perhaps a function handle or an "
          "object, such as a table; save the numbers again as a plain array");
    }
    if (!name.empty()) refuseName(location, "numeric variable", all.best());
    const bool plain = outer.hasArrays() || (!all.hasArrays() && !outer.best().empty());
    return loneName((plain ? outer : all).best(), location.path);
  }

  [[nodiscard]] std::size_t indexOf(const std::string& name) const {
    return static_cast<std::size_t>(std::ranges::find(variables_, parts.at(name), &Variable::get) -
                                    variables_.begin());
  }

  Parts parts;

 private:
  std::vector<Variable> variables_;
  bool hasObjects_ = false;
};

// matio reads a struct whole.
void requireRoomFor(matvar_t& whole, std::string_view bytes) {
  double count = 0;
  for (const auto& [path, part] : partsOf(whole))
    count += part->class_type != MAT_C_SPARSE ? countOf(*part) : 0;
  requirePlausible(count, bytes.size());
  requireMemory(2 * count * sizeof(double), "reading it", "save the array alone, with -v7.3");
  if (!isVersion5(bytes) && count > static_cast<double>(bytes.size())) refuseDamaged();
}

std::vector<double> numbersOf(const void* data, matio_types type, std::size_t count) {
  char kind = 'u';
  if (type == MAT_T_DOUBLE || type == MAT_T_SINGLE) kind = 'f';
  if (type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64)
    kind = 'i';
  std::vector<double> values(count);
  NumberReader(kind, Mat_SizeOf(type)).read(static_cast<const char*>(data), values);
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
  const std::vector<std::string_view> packed = packedElementsOf(mapped.bytes());
  static bool complained = false;
  complained = false;
  Mat_LogInitFunc("cosplit", [](int level, char*) {
    complained = complained || level <= MATIO_LOG_LEVEL_CRITICAL;
  });
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(
      Mat_Open(location.path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!file) refuseDamaged();
  const Contents contents(file.get());
  const std::string path = contents.choose(location);
  const matvar_t& info = *contents.parts.at(path);
  if (info.isComplex != 0) refuseComplex();
  const std::vector<std::int64_t> extents = extentsOf(info);
  const bool sparse = info.class_type == MAT_C_SPARSE;
  const auto size = static_cast<std::size_t>(sparse ? 0 : checkedSize(extents));
  const std::string outermost = path.substr(0, path.find('/'));
  if (!contents.parts.contains(outermost)) refuseDamaged();
  requireRoomFor(*contents.parts.at(outermost), mapped.bytes());
  if (const std::size_t index = contents.indexOf(outermost); index < packed.size())
    requireChecksum(packed[index]);
  const Variable whole(Mat_VarRead(file.get(), outermost.c_str()), Mat_VarFree);
  const matvar_t* variable = whole ? partsOf(*whole)[path] : nullptr;
  if (variable == nullptr || variable->data == nullptr || variable->class_type != info.class_type ||
      variable->isComplex != 0 || complained)
    refuseDamaged();
  const std::string description = "MATLAB variable " + inQuotes(path);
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
