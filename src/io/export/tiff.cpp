#include <fmt/format.h>

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

#include "cosplit/error.hpp"
#include "io/export/arrays.hpp"
#include "io/formats/tiff_file.hpp"
#include "io/system/staged.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// An array as pages.
class Pages {
 public:
  // A stack keeps its order if it ends in the axes of a page.
  explicit Pages(const Arrangement& given) : order(given.orderFor("")) {
    const bool rgb = given.extentOf('c') == 3 && given.letters.ends_with('c');
    if (!given.letters.ends_with(rgb ? "yxc" : "yx"))
      order = given.orderFor(rgb ? "nzyxc" : "nzcyx");
    Arrangement stored = given.inOrder(order);
    geometry_ = stored.geometry;
    // ImageJ would take a size of 1 for any that is left out.
    if (given.hasPartialSpacing()) geometry_.ome = true;
    const auto take = [&](std::string_view letters, double& size) -> std::int64_t {
      if (stored.letters.empty() || letters.find(stored.letters.back()) == letters.npos) return 1;
      stored.letters.pop_back();
      size = geometry_.spacing[stored.letters.size()];
      return stored.extents[stored.letters.size()];
    };
    double none = 0;
    samples = take(rgb ? "c" : "", none);
    columns = take("zyx", sizes_[2]);
    rows = take("zy", sizes_[1]);
    if (stored.letters.empty() && given.letters == "x") std::swap(rows, columns);
    for (std::size_t axis = 0; axis < stored.letters.size(); ++axis) add(stored, axis);
  }

  [[nodiscard]] std::int64_t count() const { return checkedCount(extents_); }
  [[nodiscard]] double resolution(std::size_t axis) const {
    return sizes_[axis] > 0 ? 1 / sizes_[axis] : 1;
  }
  [[nodiscard]] bool needsDescription() const {
    return count() > 1 || std::ranges::max(sizes_) > 0;
  }
  [[nodiscard]] bool suitsImageJ() const {
    return !geometry_.ome && std::ranges::is_sorted(letters_, {}, [](char letter) {
      return std::string_view("TZC").find(letter);
    });
  }

  [[nodiscard]] std::string forImageJ() const {
    std::string text =
        fmt::format("ImageJ=1.11a\nimages={}\nchannels={}\nslices={}\nframes={}\nhyperstack=true\n",
                    count(), extentOf('C'), extentOf('Z'), extentOf('T'));
    std::string unit = geometry_.unit == "µm" ? "um" : geometry_.unit;
    std::erase(unit, '\n');
    if (!unit.empty()) text += fmt::format("unit={}\n", unit);
    if (std::ranges::max(sizes_) > 0)
      text += fmt::format("spacing={}\n", sizes_[0] > 0 ? sizes_[0] : 1);
    return text;
  }

  [[nodiscard]] std::string forOme() const {
    pugi::xml_document document;
    pugi::xml_node root = document.append_child("OME");
    root.append_attribute("xmlns") = "http://www.openmicroscopy.org/Schemas/OME/2016-06";
    pugi::xml_node image = root.append_child("Image");
    image.append_attribute("ID") = "Image:0";
    pugi::xml_node pixels = image.append_child("Pixels");
    const auto set = [&](const std::string& name, const auto& value) {
      pixels.append_attribute(name.c_str()) = fmt::format("{}", value).c_str();
    };
    std::string fastestFirst = "XY" + std::string(letters_.rbegin(), letters_.rend());
    for (const char letter : {'C', 'Z', 'T'}) {
      if (extentOf(letter) == 1) fastestFirst += letter;
      set(std::string("Size") + letter, extentOf(letter) * (letter == 'C' ? samples : 1));
    }
    set("ID", "Pixels:0");
    set("DimensionOrder", fastestFirst);
    set("Type", "float");
    set("SizeX", columns);
    set("SizeY", rows);
    if (samples > 1) set("Interleaved", "true");
    for (std::size_t axis = 0; axis < sizes_.size(); ++axis) {
      const std::string name = std::string("PhysicalSize") + "ZYX"[axis];
      if (sizes_[axis] > 0) set(name, sizes_[axis]);
      if (sizes_[axis] > 0) set(name + "Unit", unitOfOme());
    }
    for (std::int64_t index = 0; index < extentOf('C'); ++index) {
      pugi::xml_node channel = pixels.append_child("Channel");
      channel.append_attribute("ID") = fmt::format("Channel:0:{}", index).c_str();
      channel.append_attribute("SamplesPerPixel") = samples;
    }
    pugi::xml_node data = pixels.append_child("TiffData");
    data.append_attribute("IFD") = 0;
    data.append_attribute("PlaneCount") = count();
    std::ostringstream text;
    document.save(text, "", pugi::format_raw);
    return text.str();
  }

  AxisOrder order;
  Look look{};
  std::int64_t rows = 1;
  std::int64_t columns = 1;
  std::int64_t samples = 1;

 private:
  [[nodiscard]] std::string unitOfOme() const {
    const std::optional<double> microns = micronsOf(geometry_.unit);
    if (microns == 1.0) return "µm";
    if (geometry_.unit == "inch") return "in";
    return microns || (geometry_.ome && !geometry_.unit.empty()) ? geometry_.unit
                                                                 : "reference frame";
  }

  // Items count as times, and further ones as channels.
  void add(const Arrangement& stored, std::size_t axis) {
    if (stored.extents[axis] == 1) return;
    char letter = stored.letters[axis] == 'z' ? 'Z' : stored.letters[axis] == 'n' ? 'T' : 'C';
    if (extentOf(letter) > 1) letter = 'C';
    if (extentOf(letter) > 1)
      throw InputError("a TIFF file has too few axes for this; write .npy or .h5");
    if (letter == 'Z') sizes_[0] = geometry_.spacing[axis];
    letters_ += letter;
    extents_.push_back(stored.extents[axis]);
  }

  [[nodiscard]] std::int64_t extentOf(char letter) const {
    const std::size_t axis = letters_.find(letter);
    return axis != std::string::npos ? extents_[axis] : 1;
  }

  Geometry geometry_;
  std::string letters_;  // of OME, for the axes that the pages form
  Extents extents_;
  std::array<double, 3> sizes_{};  // along z, y and x
};

void beginPage(TIFF* tiff, const Pages& pages) {
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, static_cast<std::uint32_t>(pages.columns));
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, static_cast<std::uint32_t>(pages.rows));
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, static_cast<int>(pages.samples));
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 32);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  const int grey = pages.look.whiteIsZero ? PHOTOMETRIC_MINISWHITE : PHOTOMETRIC_MINISBLACK;
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, pages.samples == 3 ? PHOTOMETRIC_RGB : grey);
  if (pages.look.orientation > 1) TIFFSetField(tiff, TIFFTAG_ORIENTATION, pages.look.orientation);
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, TIFFDefaultStripSize(tiff, 0));
  if (!pages.needsDescription()) return;
  TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
  TIFFSetField(tiff, TIFFTAG_YRESOLUTION, pages.resolution(1));
  TIFFSetField(tiff, TIFFTAG_XRESOLUTION, pages.resolution(2));
}

void writePages(TIFF* tiff, const Pages& pages, ArraySource& source, const Path& path) {
  std::vector<float> line(static_cast<std::size_t>(pages.columns * pages.samples));
  std::int64_t done = 0;
  const auto writeLines = [&](std::int64_t /*first*/, std::span<const double> values) {
    for (; !values.empty(); values = values.subspan(line.size())) {
      const auto row = static_cast<std::uint32_t>(done++ % pages.rows);
      if (row == 0) beginPage(tiff, pages);
      std::ranges::transform(values.first(line.size()), line.begin(),
                             [](double value) { return static_cast<float>(value); });
      if (TIFFWriteScanline(tiff, line.data(), row, 0) < 0 ||
          (row + 1 == pages.rows && TIFFWriteDirectory(tiff) == 0))
        failWithErrno("write", path);
    }
  };
  forEachPiece(source, std::ssize(line) * (1 + valuesOfPiece / std::ssize(line)), writeLines);
}

}  // namespace

void writeTiff(const Path& path, const Outgoing& array) {
  Pages pages(array.arrangement);
  pages.look = array.look;
  // ImageJ reads no BigTIFF.
  const bool big = checkedCount(array.arrangement.extents) + 64 * pages.count() > 1'000'000'000;
  const bool ome = lowered(path.stem().string()).ends_with(".ome");
  StagedFile staged(path.parent_path());
  {
    const TiffFile file = openTiff(staged.path(), big ? "w8" : "w");
    if (!file) failWithErrno("write", path);
    if (ome || pages.needsDescription()) {
      const std::string description =
          !big && !ome && pages.suitsImageJ() ? pages.forImageJ() : pages.forOme();
      TIFFSetField(file.get(), TIFFTAG_IMAGEDESCRIPTION, description.c_str());
    }
    writePages(file.get(), pages, *array.inOrder(pages.order), path);
  }
  staged.publish(path);
}

}  // namespace cosplit
