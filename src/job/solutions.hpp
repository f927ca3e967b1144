#pragma once

#include "io/system/staged.hpp"
#include "store/extract.hpp"

namespace cosplit {

/// The solutions of some points of a sweep, one after the other. If the sweep kept none, it solves
/// those points again, on this rank, from the input and the settings that are stored.
class Solutions {
 public:
  /// Where there is no point, the values are NaN. What it solves waits in a file in `scratch`.
  Solutions(const Extractor& sweep, std::vector<std::optional<std::size_t>> points,
            const Path& scratch);

  void read(std::int64_t first, std::span<double> values) const;

 private:
  const Extractor& sweep_;
  std::vector<std::optional<std::size_t>> points_;
  std::int64_t size_;
  std::optional<StagedFile> file_;
  std::optional<Descriptor> solved_;
};

}  // namespace cosplit
