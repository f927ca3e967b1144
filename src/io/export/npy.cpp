#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>

#include "io/export/arrays.hpp"
#include "io/export/sheet.hpp"
#include "io/formats/npy_header.hpp"
#include "io/system/staged.hpp"
#include "io/table/encoding.hpp"

namespace cosplit {
namespace {

constexpr char byteOrder = std::endian::native == std::endian::little ? '<' : '>';

std::string headerOf(const std::string& type, const std::vector<std::int64_t>& extents) {
  std::string dictionary = fmt::format("{{'descr': {}, 'fortran_order': False, 'shape': ({},), }}",
                                       type, fmt::join(extents, ", "));
  constexpr std::size_t preamble = 10;
  constexpr std::size_t alignment = 64;
  dictionary.append(alignment - 1 - (preamble + dictionary.size()) % alignment, ' ') += '\n';
  return std::string(npySignature) +
         std::string{1, 0, static_cast<char>(dictionary.size() % 256),
                     static_cast<char>(dictionary.size() / 256)} +
         dictionary;
}

template <class Value>
std::string_view bytesOf(std::span<const Value> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

// A column's type, and its values in cells of equal size.
struct Field {
  std::string type;
  std::string bytes;
};

template <class Number>
Field fieldOf(const std::vector<Number>& values) {
  return {std::is_integral_v<Number> ? "i8" : "f8", std::string(bytesOf(std::span(values)))};
}

Field fieldOf(const std::vector<std::string>& texts) {
  std::size_t longest = 1;
  for (const std::string& text : texts) longest = std::max(longest, codePointsOf(text).size());
  Field field{fmt::format("U{}", longest), ""};
  for (const std::string& text : texts) {
    std::u32string letters = codePointsOf(text);
    letters.resize(longest);
    field.bytes += bytesOf<char32_t>(letters);
  }
  return field;
}

}  // namespace

std::string toNpy(const Sheet& sheet) {
  std::vector<Field> fields;
  std::string type;
  for (const Sheet::Column& column : sheet.columns) {
    fields.push_back(std::visit([](const auto& values) { return fieldOf(values); }, column.values));
    type += fmt::format("('{}', '{}{}'), ", column.name, byteOrder, fields.back().type);
  }
  std::string bytes = headerOf("[" + type + "]", {static_cast<std::int64_t>(sheet.rows())});
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    for (const Field& field : fields) {
      const std::size_t size = field.bytes.size() / sheet.rows();
      bytes.append(field.bytes, row * size, size);
    }
  }
  return bytes;
}

void writeNpy(const Path& path, const Outgoing& array) {
  StagedFile staged(path.parent_path());
  const Descriptor file(staged.path(), O_WRONLY, path);
  const std::string header = headerOf(fmt::format("'{}f8'", byteOrder), array.arrangement.extents);
  file.writeAt(0, std::as_bytes(std::span(header)));
  forEachPiece(*array.asArranged(), valuesOfPiece, [&](std::int64_t first, auto values) {
    file.writeAt(header.size() + static_cast<std::size_t>(first) * sizeof(double),
                 std::as_bytes(values));
  });
  staged.publish(path);
}

}  // namespace cosplit
