#include "cli/destination.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "arrays/spacing.hpp"
#include "cli/print.hpp"
#include "cosplit/error.hpp"
#include "io/system/staged.hpp"
#include "store/own_files.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

// Without its axes of length 1.
Arrangement squeezed(const Arrangement& arrangement) {
  return arrangement.without([](char, auto extent) { return extent == 1; });
}

std::vector<double> allOf(ArraySource& source) {
  std::vector<double> values(affordableSize(source.extents));
  source.read(0, values);
  return values;
}

}  // namespace

Destination::Destination(const Arguments& arguments) : path_(arguments.find("output")) {
  std::string extension = path_ ? lowered(path_->extension().string()) : ".csv";
  if (extension == ".gz") extension.insert(0, lowered(path_->stem().extension().string()));
  format_ =
      parseChoice(extension, "the extension of -output",
                  {".csv", ".npy", ".png", ".tif", ".tiff", ".h5", ".hdf5", ".nii", ".nii.gz"});
  if (path_) refuseResultAt(*path_);
  if (path_) requireNew(*path_, arguments.flag("overwrite"));
  if (const auto text = arguments.find("range")) {
    const auto ends = split(*text, ':');
    range_ = {parseReal(ends.front(), "-range"), parseReal(ends.back(), "-range")};
    if (ends.size() != 2 || range_->first >= range_->second || format_ != ".png") {
      throw InputError("-range is for PNG, and needs BLACK:WHITE with the lower value first");
    }
  }
}

void Destination::put(const std::string& bytes) const {
  if (path_) return writeWholeFile(*path_, bytes);
  if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size() ||
      std::fflush(stdout) != 0) {
    failWithErrno("write", "to standard output");
  }
}

void Destination::write(const Sheet& sheet) const {
  if (format_ != ".csv" && format_ != ".npy")
    throw InputError(
        "a table can be written only as .csv or .npy; for a solution, add -best, or -chi and -mu");
  put(format_ == ".csv" ? toCsv(sheet) : toNpy(sheet));
}

void Destination::writeAsPng(Picture picture, double brightest, const Look& look) const {
  if (range_) {
    for (double& value : picture.values)
      value = 255 * (value - range_->first) / (range_->second - range_->first);
  }
  // A PNG has no way to say that white is zero.
  if (look.whiteIsZero) {
    brightest = range_ ? 255 : look.black > 0 ? look.black : brightest;
    for (double& value : picture.values) value = brightest - value;
    remark(fmt::format("in the input white is zero, so the PNG holds {:g} less each value",
                       brightest));
  }
  if (look.orientation > 1) remark("the PNG is turned as the input's orientation says");
  picture = upright(std::move(picture), look.orientation);
  if (!range_ && brightest < 2) {
    remark(
        "the values are under 2, so the PNG is nearly black; scale it with -range 0:1, or write a "
        "TIFF");
  }
  // Noise carries 8-bit data somewhat past 255.
  const int bits = range_ || brightest < 512 ? 8 : 16;
  if (const std::size_t clipped = writePng(*path_, picture, bits); clipped > 0) {
    remark(fmt::format("clipped {} to {} bits; a TIFF or .npy keeps them",
                       counted(clipped, "value"), bits));
  }
}

Path Destination::folder() const {
  return path_ ? path_->parent_path() : std::filesystem::temp_directory_path();
}

void Destination::requireRoomFor(const Arrangement& arrangement) const {
  const Shape shape = arrangement.shape();
  const char* what = arrangement.items() > 1 ? "a batch"
                     : shape.isVolume()      ? "a volume"
                                             : "a colour image";
  const char* others = arrangement.items() > 1 ? ", or choose one -item" : "";
  if (format_ == ".png" && (arrangement.items() > 1 || shape.isVolume() ||
                            (shape.channels != 1 && shape.channels != 3))) {
    throw InputError(
        fmt::format("a PNG holds one grey or RGB image; write .tiff, .npy, .h5 or .nii{}", others));
  }
  if (format_ == ".csv" &&
      ((shape.channels > 1 && !shape.isSeries()) || squeezed(arrangement).extents.size() > 2)) {
    throw InputError(fmt::format("{} does not fit a CSV file; write .npy, {}.tiff, .h5 or .nii{}",
                                 what, arrangement.named ? "" : ".png, ", others));
  }
}

void Destination::writeAsCsv(const Outgoing& array, const Timeline& timeline) const {
  const Arrangement axes = squeezed(array.arrangement);
  const bool positions = !timeline.positions.empty();
  const Shape shape = array.arrangement.shape();
  const bool inColumns = axes.extents.size() < 2 || shape.channels > 1 ||
                         (axes.letters.ends_with('n') && (positions || !array.itemNames.empty()));
  if (!inColumns)
    return put(toCsv(Picture{{axes.extents[0], axes.extents[1]}, allOf(*array.asArranged())}));
  Sheet sheet;
  if (positions) sheet.columns.push_back(timeline.columnOf(timeline.positions));
  const std::int64_t size = shape.size();
  for (std::int64_t item = 0; item < axes.items(); ++item) {
    std::vector<double> values(static_cast<std::size_t>(size));
    array.read(item * size, values);
    std::string name = axes.items() > 1 ? std::to_string(item) : array.name;
    if (!array.itemNames.empty()) name = array.itemNames[static_cast<std::size_t>(item)];
    for (std::int64_t c = 0; c < shape.channels; ++c) {
      sheet.columns.push_back(
          {shape.channels > 1 ? timeline.channels[static_cast<std::size_t>(c)] : name,
           ofFirstChannel({values.begin() + c, values.end()}, shape.channels)});
    }
  }
  put(toCsv(sheet));
}

void Destination::write(const Outgoing& array, const Timeline& timeline,
                        const std::function<double()>& brightest) const {
  const Arrangement& arrangement = array.arrangement;
  if (format_ == ".csv") return writeAsCsv(array, timeline);
  if (format_ == ".png")
    return writeAsPng({arrangement.shape(), allOf(*array.inOrder(arrangement.orderFor()))},
                      brightest(), array.look);
  if (format_.starts_with(".tif")) return writeTiff(*path_, array);
  if (format_.starts_with(".nii")) return writeNifti(*path_, array);
  if (format_ != ".npy") return writeHdf5(*path_, array);
  writeNpy(*path_, array);
  if (!arrangement.spacing().empty())
    remark(fmt::format(".npy has no place for the spacing, which is {}",
                       fmt::join(arrangement.spacing(), ",")));
}

}  // namespace cosplit::cli
