#include "io/formats/classic_netcdf.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

[[noreturn]] void refuseHeader() {
  throw InputError("its netCDF header is damaged or cut short");
}

// Sizes are doubles, which no header can overflow.
double padded(double size) {
  return 4 * std::ceil(size / 4);
}

struct Variable {
  double begin = 0;
  /// Of one record, if it has records.
  double size = 0;
  bool hasRecords = false;
};

class Header {
 public:
  explicit Header(std::string_view bytes) : rest_(bytes.substr(4)), version_(bytes[3]) {
    records = count();
    if (records >= (version_ == 5 ? 0x1p63 : UINT32_MAX)) {
      throw InputError(
          "it was written as a stream, which leaves the number of records open; write it to a "
          "file");
    }
    forEachListed([&] { lengths_.push_back(count()); });
    skipAttributes();
    forEachListed([&] { variables.push_back(variable()); });
  }

  double records = 0;
  std::vector<Variable> variables;

 private:
  void skip(double size) {
    if (size > static_cast<double>(rest_.size())) refuseHeader();
    rest_.remove_prefix(static_cast<std::size_t>(size));
  }

  double number(std::size_t size) {
    double value = 0;
    for (const char byte : rest_.substr(0, size))
      value = 256 * value + static_cast<unsigned char>(byte);
    skip(static_cast<double>(size));
    return value;
  }

  double count() { return number(version_ == 5 ? 8 : 4); }

  double sizeOfType() {
    constexpr std::array sizes{1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const double type = number(4);
    if (type < 1 || type > sizes.size()) refuseHeader();
    return sizes.at(static_cast<std::size_t>(type) - 1);
  }

  // Each item begins with its name.
  template <class Read>
  void forEachListed(Read readRest) {
    skip(4);
    for (auto left = static_cast<std::uint64_t>(std::min(count(), 0x1p63)); left > 0; --left) {
      skip(padded(count()));
      readRest();
    }
  }

  void skipAttributes() {
    forEachListed([&] {
      const double size = sizeOfType();
      skip(padded(size * count()));
    });
  }

  Variable variable() {
    Variable found{.size = 1};
    for (auto axes = static_cast<std::uint64_t>(std::min(count(), 0x1p63)); axes > 0; --axes) {
      const double dimension = count();
      if (dimension >= static_cast<double>(lengths_.size())) refuseHeader();
      const double length = lengths_[static_cast<std::size_t>(dimension)];
      found.hasRecords = found.hasRecords || length == 0;
      found.size = std::min(found.size * std::max(length, 1.0), 0x1p100);
    }
    skipAttributes();
    found.size *= sizeOfType();
    count();  // its size again, which large ones overflow
    found.begin = number(version_ == 1 ? 4 : 8);
    return found;
  }

  std::string_view rest_;
  char version_;
  std::vector<double> lengths_;
};

}  // namespace

bool isClassicNetcdf(std::string_view bytes) {
  return bytes.starts_with("CDF\x01") || bytes.starts_with("CDF\x02") ||
         bytes.starts_with("CDF\x05");
}

void requireWholeClassicNetcdf(std::string_view bytes) {
  if (!isClassicNetcdf(bytes)) refuseHeader();
  const Header header(bytes);
  const bool unpadded = std::ranges::count(header.variables, true, &Variable::hasRecords) == 1;
  double recordSize = 0;
  for (const Variable& variable : header.variables) {
    if (variable.hasRecords) recordSize += unpadded ? variable.size : padded(variable.size);
  }
  double end = 0;
  for (const Variable& variable : header.variables) {
    if (variable.hasRecords && header.records == 0) continue;
    const double before = variable.hasRecords ? (header.records - 1) * recordSize : 0;
    end = std::max(end, variable.begin + before + variable.size);
  }
  if (end > static_cast<double>(bytes.size())) {
    throw InputError(fmt::format("it is cut short: its header claims {:.0f} bytes, but it has {}",
                                 end, bytes.size()));
  }
}

}  // namespace cosplit
