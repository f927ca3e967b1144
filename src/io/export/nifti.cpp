#include <algorithm>

#include "cosplit/error.hpp"
#include "io/export/arrays.hpp"
#include "io/formats/gzip_file.hpp"
#include "io/formats/nifti_header.hpp"
#include "io/system/staged.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// NIfTI's first three axes are always those of space, in one of three units.
void conform(Arrangement& stored) {
  Geometry& geometry = stored.geometry;
  if (stored.hasPartialSpacing()) geometry = {std::vector<double>(geometry.spacing.size())};
  const std::optional<double> microns = micronsOf(geometry.unit);
  if (microns && geometry.unit != "m" && geometry.unit != "mm") {
    for (double& size : geometry.spacing) size *= *microns;
    geometry.unit = "um";
  }
  const std::size_t spatial = stored.letters.find_first_of("nc");
  if (spatial >= 3) return;
  const auto place = static_cast<std::ptrdiff_t>(spatial);
  stored.extents.insert(stored.extents.begin() + place, 3 - spatial, 1);
  geometry.spacing.insert(geometry.spacing.begin() + place, 3 - spatial, 0);
}

}  // namespace

void writeNifti(const Path& path, const Outgoing& array) {
  // What came from NIfTI goes back as it lay, whatever its axes were called.
  const bool oriented = !array.arrangement.geometry.orientation.empty();
  AxisOrder order = array.arrangement.orderFor(oriented ? "" : "xyznc");
  Arrangement stored = array.arrangement.inOrder(order);
  if (!oriented) conform(stored);
  // Both of its affines depend on the size of a voxel, so -spacing must not reach the file.
  if (oriented && !stored.geometry.orientedSpacing.empty())
    stored.geometry.spacing = stored.geometry.orientedSpacing;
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
