#include "sweep/disk.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "petsc/memory.hpp"

namespace cosplit {

double diskFor(const Header& header, std::size_t points, bool merges) {
  if (points == 0) return 0;
  const Contents& contents = header.contents;
  const auto bytesOf = [](const Shape& shape) {
    return static_cast<double>(shape.size()) * sizeof(double);
  };
  // A solve that iterates has a history of about a hundred records.
  const double history = !contents.history || header.notes.contains("auto") ? 0 : 2500;
  const double ofPoint = 250 + history + (contents.solution ? bytesOf(contents.solutionShape) : 0);
  const auto items = static_cast<double>(header.axes.items);
  const double arrays = items + (contents.position ? 1 : 0) +
                        (!contents.weights        ? 0
                         : contents.sharedWeights ? 1
                                                  : items);
  const double ofInput = 5e4 + arrays * bytesOf(header.inputShape);
  const double ofResult = ofInput + static_cast<double>(header.axes.size()) * ofPoint;
  if (merges && header.axes.size() == 1) return ofResult;
  return ofInput + static_cast<double>(points) * ofPoint + (merges ? ofResult : 0);
}

void requireDisk(const Store& store, double bytes, bool replaces) {
  namespace fs = std::filesystem;
  std::error_code unknown;
  const fs::space_info space = fs::space(fs::absolute(store.result()).parent_path(), unknown);
  if (unknown || space.capacity == 0) return;
  auto free = static_cast<double>(space.available);
  std::vector<Path> files = entriesOf(store.folder());
  files.push_back(store.result());
  for (const Path& file : files) {
    const std::uintmax_t size = fs::file_size(file, unknown);
    if (replaces && !unknown) free += static_cast<double>(size);
  }
  if (bytes <= free) return;
  throw InputError(fmt::format(
      "{} needs {} of disk, and there is {}; put -output elsewhere, or add -save_solution false",
      store.result().string(), formatBytes(bytes), formatBytes(free)));
}

}  // namespace cosplit
