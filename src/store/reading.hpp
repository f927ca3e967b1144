// Tells a damaged file from one that is gone, or that only could not be read.
#pragma once

#include <mpi.h>

#include <functional>

#include "io/system/file.hpp"

namespace cosplit {

struct Fate {
  bool gone = false;
  /// Empty unless its bytes were read, twice, and were wrong.
  std::string damage{};

  [[nodiscard]] bool wasRead() const { return !gone && damage.empty(); }
};

/// Runs `read`, as often as it takes to tell. Throws SystemError if the file stays unreadable.
/// Collective on `comm`, on all ranks of which `read` must throw alike.
Fate readStored(const Path& path, const std::function<void()>& read, MPI_Comm comm = MPI_COMM_SELF);

}  // namespace cosplit
