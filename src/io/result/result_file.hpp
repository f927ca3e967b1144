// The result file. docs/result-file.md describes it.
#pragma once

#include <deque>

#include "io/hdf5/shared_write.hpp"
#include "io/result/point_table.hpp"

namespace cosplit {

/// The values of datasets of `inputNamesOf`.
using Inputs = std::map<std::string, Vec>;

/// This rank's share of the inputs, ready for h5::writeShared.
class SharedInputs {
 public:
  explicit SharedInputs(const Inputs& inputs);

  std::vector<h5::SharedDataset> datasets;

 private:
  std::deque<Reading> readings_;
};

/// Writes all of a result file but its input, its histories and its solutions, which the caller
/// adds through the table. `records` has one entry for each point of the grid.
PointTable beginResult(hid_t file, const Header& header, const Records& records,
                       std::int64_t historyLength);

/// The ranks' parts of a vector, as the `index`th of its size in a dataset.
h5::Slice sliceOf(Vec layout, std::span<const double> owned, std::size_t index = 0);

/// A point with everything that a file holds about it.
struct SolvedPoint {
  Record record;
  History history;
  Vec solution = nullptr;
};

/// Throws h5::Failure if what the ranks wrote of a single result has changed. Others have no
/// hashes.
void verifyHashes(hid_t file);

/// Writes the result of a grid of one point, from all ranks. `path` is that of rank 0.
void writeSingleResult(const Path& path, const Path& shownAs, const Header& header,
                       const SolvedPoint& point, const Inputs& inputs);

}  // namespace cosplit
