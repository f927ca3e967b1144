#include "cli/destination.hpp"

#include <fmt/core.h>

#include "cli/print.hpp"
#include "cosplit/error.hpp"
#include "io/system/staged.hpp"
#include "text/text.hpp"

namespace cosplit::cli {

Destination::Destination(const Arguments& arguments) : path_(arguments.find("output")) {
  const std::string extension = path_ ? lowered(path_->extension().string()) : ".csv";
  format_ =
      parseChoice(extension, "the extension of -output", {".csv", ".npy", ".png", ".tif", ".tiff"});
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
    throw InputError("a table can be written as .csv or .npy, not as an image");
  put(format_ == ".csv" ? toCsv(sheet) : toNpy(sheet));
}

void Destination::writeAsPng(Picture picture, double brightest) const {
  if (range_) {
    for (double& value : picture.values)
      value = 255 * (value - range_->first) / (range_->second - range_->first);
  } else if (brightest < 2) {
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

void Destination::write(Picture picture, const std::string& name, double brightest) const {
  if (format_ == ".npy") return put(toNpy(picture));
  if (format_ == ".png") return writeAsPng(std::move(picture), brightest);
  if (format_ != ".csv") return writeTiff(*path_, picture);
  if (picture.shape.channels > 1)
    throw InputError("a colour image does not fit a CSV file; write .npy, .png or .tiff");
  put(picture.shape.isSignal() ? toCsv(Sheet{{{name, std::move(picture.values)}}})
                               : toCsv(picture));
}

}  // namespace cosplit::cli
