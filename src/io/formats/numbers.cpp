#include "io/formats/numbers.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <vector>

namespace cosplit {
namespace {

h5::Id floatType(std::size_t size) {
  if (size > sizeof(double)) return h5::Id(H5Tcopy(H5T_NATIVE_LDOUBLE));
  h5::Id type(H5Tcopy(size == sizeof(double) ? H5T_IEEE_F64LE : H5T_IEEE_F32LE));
  if (size == 2) {
    h5::ok(H5Tset_fields(type, 15, 10, 5, 0, 10));
    h5::ok(H5Tset_size(type, 2));
    h5::ok(H5Tset_ebias(type, 15));
  }
  return type;
}

h5::Id integerType(std::size_t size, bool isSigned) {
  h5::Id type(H5Tcopy(isSigned ? H5T_STD_I64LE : H5T_STD_U64LE));
  h5::ok(H5Tset_size(type, size));
  return type;
}

}  // namespace

double asFloatOf(std::size_t size, double number) {
  const bool isDouble = size >= sizeof(double);
  const double largest = isDouble ? DBL_MAX : size == sizeof(float) ? FLT_MAX : 65504;
  if (std::abs(std::abs(number) / largest - 1) < 1e-5) return std::copysign(largest, number);
  if (isDouble || !(std::abs(number) < largest)) return number;
  if (size == sizeof(float)) return static_cast<float>(number);
  constexpr int digitsOfHalf = 11;
  int exponent = 0;
  const double fraction = std::frexp(number, &exponent);
  return std::ldexp(std::nearbyint(std::ldexp(fraction, digitsOfHalf)), exponent - digitsOfHalf);
}

NumberReader::NumberReader(char kind, std::size_t size, bool bigEndian)
    : type_(kind == 'f' ? floatType(size) : integerType(size, kind == 'i')), size_(size) {
  h5::ok(H5Tset_order(type_, bigEndian ? H5T_ORDER_BE : H5T_ORDER_LE));
}

void NumberReader::read(const char* bytes, std::span<double> values) const {
  constexpr std::size_t valuesAtOnce = 4096;
  std::vector<long double> buffer(std::min(valuesAtOnce, values.size()));
  for (std::size_t done = 0; done < values.size(); done += valuesAtOnce) {
    const std::size_t count = std::min(valuesAtOnce, values.size() - done);
    std::memcpy(buffer.data(), bytes + done * size_, count * size_);
    h5::ok(H5Tconvert(type_, H5T_NATIVE_DOUBLE, count, buffer.data(), nullptr, H5P_DEFAULT));
    std::memcpy(&values[done], buffer.data(), count * sizeof(double));
  }
}

void NumberReader::read(const Descriptor& file, std::size_t start, std::int64_t first,
                        std::span<double> values) const {
  constexpr std::size_t valuesAtOnce = 1 << 14;
  std::vector<char> bytes;
  for (std::size_t done = 0; done < values.size(); done += valuesAtOnce) {
    const std::span part = values.subspan(done, std::min(valuesAtOnce, values.size() - done));
    bytes.resize(part.size() * size_);
    file.readAt(start + (static_cast<std::size_t>(first) + done) * size_,
                std::as_writable_bytes(std::span(bytes)));
    read(bytes.data(), part);
  }
}

}  // namespace cosplit
