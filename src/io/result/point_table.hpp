// The datasets that hold points. A result file indexes them by (solver, chi, mu), a part by one
// axis; either way a point is addressed by its number.
#pragma once

#include <array>

#include "io/result/columns.hpp"

namespace cosplit {

using History = std::vector<Progress>;

class PointTable {
 public:
  struct Plan {
    h5::Extents pointExtents;
    h5::AxisNames pointAxes;
    /// The length of the longest history.
    std::int64_t records = 1;
    /// Whether every point will be written. If not, the others take no room.
    bool complete = true;
    /// How many of the first axes tell searches apart. The points along the others share one.
    std::size_t searchAxes = 1;
  };

  /// Creates the datasets, and writes the records, one for each point.
  PointTable(hid_t file, const Plan& plan, const Contents& contents, const Records& records,
             h5::Dimensions& dimensions);
  /// Opens them.
  explicit PointTable(hid_t file);

  [[nodiscard]] std::vector<Record> readRecords() const;
  /// The length of the axis `record`; 0 without histories.
  [[nodiscard]] std::int64_t historyLength() const;

  /// Of consecutive points.
  void writeHistories(std::size_t first, std::span<const History> histories) const;
  [[nodiscard]] std::vector<History> readHistories(std::size_t first, std::size_t count) const;

  /// The solutions of all points, one after the other. It may not be open.
  [[nodiscard]] const h5::Dataset& solutions() const { return solutions_; }

 private:
  hid_t file_;
  h5::Dataset solutions_;
  h5::Dataset iterations_;
  std::array<h5::Dataset, 4> series_;
  bool paddingIsImplied_ = false;
};

}  // namespace cosplit
