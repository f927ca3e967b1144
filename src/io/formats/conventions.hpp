// netCDF's attribute conventions, which many HDF5 files follow too.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace cosplit {

struct NumberType {
  /// 'i', 'u' or 'f'
  char kind = 'f';
  std::size_t size = sizeof(double);
};

struct Attribute {
  std::vector<double> numbers{};
  NumberType type{};
  /// In place of numbers.
  std::string text{};
};

/// An empty one for a name that is absent.
using AttributeFinder = std::function<Attribute(const char* name)>;

/// Turns the numbers that a variable stores into those that it means.
class Conventions {
 public:
  Conventions() = default;
  /// Only a netCDF file has default fill values. Throws InputError if the packing makes no sense.
  Conventions(NumberType stored, const AttributeFinder& find, bool hasDefaultFill);

  /// NaN for one that is missing.
  [[nodiscard]] double meaningOf(double stored) const;
  void apply(std::span<double> values) const;

  /// What a user would not expect, to follow the variable's name.
  [[nodiscard]] std::string remark() const;
  [[nodiscard]] const std::string& warning() const { return warning_; }
  /// A default fill value that may just as well be data, and is read so. NaN if there is none.
  [[nodiscard]] double doubtfulFill() const { return doubtfulFill_; }

 private:
  void readPacking(const AttributeFinder& find);
  void readValidRange(const AttributeFinder& find);
  void settleUnitsOfRange();
  void readFills(const AttributeFinder& find, bool hasDefaultFill);
  [[nodiscard]] double asStored(double number) const;
  [[nodiscard]] double unpacked(double number) const { return number * scale_ + offset_; }

  NumberType stored_;
  /// What is added to a negative number that is meant to be unsigned.
  double wrap_ = 0;
  bool packed_ = false;
  double scale_ = 1;
  double offset_ = 0;
  std::vector<double> missing_;
  double least_ = -HUGE_VAL;
  double most_ = HUGE_VAL;
  bool rangeWasUnpacked_ = false;
  std::string warning_;
  double doubtfulFill_ = NAN;
};

}  // namespace cosplit
