#include <algorithm>

#include "cosplit/error.hpp"
#include "io/export/arrays.hpp"
#include "io/formats/gzip_file.hpp"
#include "io/formats/nifti_header.hpp"
#include "io/system/staged.hpp"
#include "text/text.hpp"

namespace cosplit {

void writeNifti(const Path& path, const Outgoing& array) {
  AxisOrder order = array.arrangement.orderFor("xyznc");
  Arrangement stored = array.arrangement.inOrder(order);
  // Its first three axes are always those of space.
  const std::size_t spatial = stored.letters.find_first_of("nc");
  if (spatial < 3) {
    const auto place = static_cast<std::ptrdiff_t>(spatial);
    stored.extents.insert(stored.extents.begin() + place, 3 - spatial, 1);
    stored.geometry.spacing.insert(stored.geometry.spacing.begin() + place, 3 - spatial, 0);
  }
  if (stored.extents.size() > 7) throw InputError("NIfTI has at most 7 axes; write .npy or .h5");

  StagedFile staged(path.parent_path());
  GzipFile file =
      openGzip(staged.path(), lowered(path.extension().string()) == ".gz" ? "wb1" : "wbT");
  const auto write = [&](std::span<const std::byte> bytes) {
    if (gzfwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size())
      failWithErrno("write", path);
  };
  const std::string header = niftiHeaderOf(stored.extents, stored.geometry);
  write(std::as_bytes(std::span(header)));
  std::ranges::reverse(order);
  forEachPiece(*array.inOrder(order), valuesOfPiece,
               [&](std::int64_t, auto values) { write(std::as_bytes(values)); });
  if (gzclose(file.release()) != Z_OK) failWithErrno("write", path);
  staged.publish(path);
}

}  // namespace cosplit
