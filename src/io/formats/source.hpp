// What every reader of an array format provides. Readers know nothing of MPI.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "cosplit/shape.hpp"
#include "io/system/file.hpp"
#include "io/table/options.hpp"
#include "text/positions.hpp"

namespace cosplit {

/// Where an array is.
struct ArrayLocation {
  Path path;
  /// A dataset or variable in the file, or empty.
  std::string dataset{};
  /// The one to take, if none is named, from a file that cosplit wrote.
  std::string ownDataset = "input";
  table::Options table{};

  /// From FILE or FILE:/dataset. A file whose whole name matches wins.
  static ArrayLocation parse(const std::string& text);
};

struct SparseEntries;

class ArraySource {
 public:
  virtual ~ArraySource() = default;

  /// Reads values from `first` on, in row-major order; whole rows unless it is a signal.
  virtual void read(std::int64_t first, std::span<double> values) = 0;

  /// The entries, if the file stores a sparse matrix.
  virtual SparseEntries* sparse() { return nullptr; }

  /// As in the file: a single row is still a row.
  std::vector<std::int64_t> extents;
  /// What was read, for the user.
  std::string description;
  /// For text: the name of the column, and where the NaNs came from.
  std::string columnName;
  std::vector<std::int64_t> linesWithMissing;
  PositionKind positionKind = PositionKind::number;
};

/// A source that had to be read whole.
std::unique_ptr<ArraySource> sourceOf(std::vector<std::int64_t> extents, std::vector<double> values,
                                      std::string description);

/// The number of values. Throws InputError unless the extents are those of a signal, a grey image
/// or a colour image that is neither empty nor past the limit.
std::int64_t checkedSize(const std::vector<std::int64_t>& extents);

/// `checkedSize`, for a reader that is about to allocate that many doubles.
std::size_t affordableSize(const std::vector<std::int64_t>& extents);

/// Throws InputError if a file claims more bytes than deflate could have packed into it.
void requirePlausible(double claimedBytes, std::size_t fileSize);

/// Turns values whose first axis runs fastest into those whose last axis does.
void reverseAxes(const std::vector<std::int64_t>& extents, std::span<const double> columnMajor,
                 std::span<double> rowMajor);

/// The one name among `names`. Throws InputError, listing them, if there are several or none.
std::string loneName(const std::vector<std::string>& names, const Path& path);

}  // namespace cosplit
