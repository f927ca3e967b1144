// Where an export goes, and in which format.
#pragma once

#include "cli/arguments.hpp"
#include "io/export/sheet.hpp"

namespace cosplit::cli {

class Destination {
 public:
  /// Throws InputError if -output exists, cannot be written or has no known format.
  explicit Destination(const Arguments& arguments);

  void write(const Sheet& sheet) const;
  /// `name` heads a signal's column. `brightest` is the largest value of the data, by which a PNG
  /// gets 8 or 16 bits.
  void write(Picture picture, const std::string& name, double brightest) const;
  /// Whether a signal would be written as a table, which has room for its positions.
  [[nodiscard]] bool isText() const { return format_ == ".csv"; }

 private:
  void put(const std::string& bytes) const;
  void writeAsPng(Picture picture, double brightest) const;

  std::optional<Path> path_;  // standard output without one
  std::string format_;
  std::optional<std::pair<double, double>> range_;
};

}  // namespace cosplit::cli
