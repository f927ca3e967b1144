// Where an export goes, and in which format.
#pragma once

#include "cli/arguments.hpp"
#include "io/export/arrays.hpp"
#include "store/timeline.hpp"

namespace cosplit::cli {

class Destination {
 public:
  /// Throws InputError if -output exists, cannot be written or has no known format.
  explicit Destination(const Arguments& arguments);

  void write(const Sheet& sheet) const;
  /// The positions lead a table of signals. `brightest` gives the largest value of the data, by
  /// which a PNG gets 8 or 16 bits.
  void write(const Outgoing& array, const Timeline& timeline,
             const std::function<double()>& brightest) const;

  /// Throws InputError if the format cannot hold such an array.
  void requireRoomFor(const Arrangement& arrangement) const;
  /// Where files on their way to it may wait.
  [[nodiscard]] Path folder() const;

 private:
  void put(const std::string& bytes) const;
  void writeAsPng(Picture picture, double brightest, const Look& look) const;
  void writeAsCsv(const Outgoing& array, const Timeline& timeline) const;

  std::optional<Path> path_;  // standard output without one
  std::string format_;
  std::optional<std::pair<double, double>> range_;
};

}  // namespace cosplit::cli
