// From a file of any format to a distributed array.
#pragma once

#include <functional>

#include "io/formats/source.hpp"

namespace cosplit {

struct Input {
  Array array;
  /// The extents in the file, where a single row is still a row.
  std::vector<std::int64_t> extents;
  /// Of a table's column, if it has one.
  std::string columnName;
  /// One line for the user: what was read, how many values, and their range.
  std::string description;
  PositionKind positionKind = PositionKind::number;
};

enum class Missing : std::uint8_t {
  refuse,            ///< as for any array
  refuseWithAdvice,  ///< and mention -missing mask
  allow
};

/// Collective. Bad data of any kind is an InputError that names the file.
Input readInput(MPI_Comm comm, const ArrayLocation& location, Missing missing = Missing::refuse);

/// Checks an array from memory as one from a file would be, and describes it under `name`.
Input adoptInput(Array array, const std::string& name, Missing missing = Missing::refuse);

/// Throws InputError if the ranks do not see the same file at `path`, as when it is still being
/// written, or each node has a copy of its own. `extents` are those that this rank has read in it.
void requireSameFile(MPI_Comm comm, const Path& path, const std::vector<std::int64_t>& extents);

/// Runs `work` as `agree` does, and turns its errors into an InputError that names `path`.
void readingFile(MPI_Comm comm, const Path& path, const std::function<void()>& work);

}  // namespace cosplit
