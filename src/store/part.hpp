// Immutable files of finished points. A part's name holds its size and the hash of its bytes, so
// damage is found before HDF5 has to read it.
#pragma once

#include "io/result/result_file.hpp"
#include "store/own_parts.hpp"
#include "store/store.hpp"

namespace cosplit {

/// Writes all of a part but its histories and its solutions, which the caller adds through the
/// table.
PointTable beginPart(hid_t file, const Header& header, const std::vector<Point>& points,
                     const Records& records, std::int64_t historyLength);

/// Finished points of one group of ranks, on their way into a part. Calls are collective.
class PartWriter {
 public:
  /// `store` is that of a task, which has `header.groups`.
  PartWriter(const Store& store, const Header& header, std::size_t group)
      : store_(store), header_(header), own_(store, header, group) {}

  void add(Point point, SolvedPoint solved);
  [[nodiscard]] bool empty() const { return points_.empty(); }
  /// Whether it holds as much memory as it should.
  [[nodiscard]] bool full() const;
  /// Writes a part of all that was added, and starts afresh.
  void flush();
  /// See OwnParts::compact.
  void compact();

 private:
  void describe(hid_t file) const;

  const Store& store_;
  const Header& header_;
  OwnParts own_;  // used on rank 0
  std::vector<Point> points_;
  std::vector<Record> records_;
  std::vector<History> histories_;
  std::vector<double> solutions_;  // this rank's entries of each
  Vector layout_;
  std::size_t bytes_ = 0;  // over all ranks
};

struct PartIndex {
  Settings settings;
  /// Without numbers, it has all points of the axes.
  PointList points;
  std::shared_ptr<const std::vector<Record>> records;
  std::int64_t historyLength = 0;
};

/// Checking the hash reads the whole part.
enum class Verify : std::uint8_t { size, hash };

/// Throws h5::Failure if the part is damaged.
PartIndex readPartIndex(const Path& part, Verify verify);

}  // namespace cosplit
