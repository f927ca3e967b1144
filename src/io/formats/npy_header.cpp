#include "io/formats/npy_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "cosplit/error.hpp"
#include "io/formats/source.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

[[noreturn]] void refuseDamaged() {
  throw InputError("its .npy header is damaged or cut short");
}

// What follows `'key':` in the header's Python dictionary.
std::string_view valueOf(std::string_view dictionary, std::string_view key) {
  const std::size_t colon = dictionary.find(':', dictionary.find(key));
  if (colon == std::string_view::npos) refuseDamaged();
  return trimmed(dictionary.substr(colon + 1));
}

std::int64_t wholeNumber(std::string_view text) {
  if (text.ends_with('L')) text.remove_suffix(1);  // from Python 2
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) refuseDamaged();
  return number;
}

void readType(std::string_view value, NpyHeader& header) {
  if (value.starts_with('[')) throw InputError("it holds records; save one field as a plain array");
  const std::size_t end = value.empty() ? std::string_view::npos : value.find(value[0], 1);
  if (end == std::string_view::npos || end < 3) refuseDamaged();
  header.type = value.substr(1, end - 1);
  if (header.type[1] == 'O')
    throw InputError("it holds pickled Python objects; save the numbers as a plain array");
  header.kind = header.type[1];
  if (header.kind == 'c') refuseComplex();
  const std::string_view size = std::string_view(header.type).substr(2);
  const bool isInteger = (header.kind == 'i' || header.kind == 'u' || header.kind == 'b') &&
                         (size == "1" || size == "2" || size == "4" || size == "8");
  const bool isFloat = header.kind == 'f' && (size == "2" || size == "4" || size == "8" ||
                                              size == std::to_string(sizeof(long double)));
  if (!isInteger && !isFloat) {
    throw NotNumbers(fmt::format("its values of type {} are not numbers", inQuotes(header.type)));
  }
  header.valueSize = static_cast<std::size_t>(wholeNumber(size));
  header.bigEndian =
      header.type[0] == '>' || (header.type[0] != '<' && std::endian::native == std::endian::big);
}

std::vector<std::int64_t> readExtents(std::string_view value) {
  const std::size_t close = value.find(')');
  if (!value.starts_with('(') || close == std::string_view::npos) refuseDamaged();
  std::vector<std::int64_t> extents;
  for (const std::string_view item : split(value.substr(1, close - 1), ',')) {
    if (!item.empty()) extents.push_back(wholeNumber(item));
  }
  if (extents.empty()) extents.push_back(1);
  return extents;
}

}  // namespace

NpyHeader parseNpyHeader(std::string_view bytes, std::size_t fileSize) {
  const std::size_t lengthAt = npySignature.size() + 2;
  if (bytes.size() < lengthAt + 4) refuseDamaged();
  const std::size_t lengthSize = bytes[npySignature.size()] == 1 ? 2 : 4;
  std::size_t length = 0;
  for (std::size_t i = lengthSize; i-- > 0;) {
    length = length << 8U | static_cast<unsigned char>(bytes[lengthAt + i]);
  }
  NpyHeader header;
  header.dataOffset = lengthAt + lengthSize + length;
  if (header.dataOffset > fileSize) refuseDamaged();

  constexpr std::size_t longestPlainDictionary = 4096;
  const std::string_view dictionary =
      bytes.substr(lengthAt + lengthSize, std::min(length, longestPlainDictionary));
  readType(valueOf(dictionary, "descr"), header);
  const std::string_view order = valueOf(dictionary, "fortran_order");
  header.columnMajor = order.starts_with("True");
  if (!header.columnMajor && !order.starts_with("False")) refuseDamaged();
  header.extents = readExtents(valueOf(dictionary, "shape"));

  const auto claimed = static_cast<std::size_t>(checkedCount(header.extents));
  const std::size_t present = (fileSize - header.dataOffset) / header.valueSize;
  if (claimed > present) {
    throw InputError(fmt::format("it is cut short: its header claims {} values, but it holds {}",
                                 claimed, present));
  }
  return header;
}

}  // namespace cosplit
