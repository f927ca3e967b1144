#include "io/export/tiff_stack.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

#include "io/table/encoding.hpp"

namespace cosplit {
namespace {

constexpr std::string_view pageOrder = "TZC";

// Items count as frames. Without channels, a second axis of items takes their place.
char letterOfOme(const Arrangement& given, std::size_t axis) {
  if (given.letters[axis] != 'n') return given.letters[axis] == 'z' ? 'Z' : 'C';
  const Arrangement items =
      given.without([](char letter, auto extent) { return letter != 'n' || extent == 1; });
  std::int64_t upToHere = 1;
  for (std::size_t other = 0; other <= axis; ++other)
    upToHere *= given.letters[other] == 'n' ? given.extents[other] : 1;
  const bool isLastOfSeveral = items.extents.size() > 1 && upToHere == given.items();
  return isLastOfSeveral && given.extentOf('c') == 1 ? 'C' : 'T';
}

// ImageJ reads its description as Java's properties, which are ASCII with escapes.
std::string unitForImageJ(const std::string& unit) {
  if (unit == "µm" || unit == "μm") return "um";
  std::string escaped;
  for (const wchar_t letter : pugi::as_wide(asUtf8(unit))) {
    const std::uint32_t code = std::char_traits<wchar_t>::to_int_type(letter);
    escaped += code >= ' ' && code < 0x7F ? std::string(1, static_cast<char>(code))
                                          : fmt::format("\\u{:04X}", std::min(code, 0xFFFDU));
  }
  return escaped;
}

std::string unitForOme(const Geometry& geometry) {
  const std::optional<double> microns = micronsOf(geometry.unit);
  if (microns == 1.0) return "µm";
  if (geometry.unit == "inch") return "in";
  return microns || (geometry.ome && !geometry.unit.empty()) ? geometry.unit : "reference frame";
}

}  // namespace

OutgoingStack::OutgoingStack(const Arrangement& given)
    : unit_(given.geometry.unit),
      unitOfOme_(unitForOme(given.geometry)),
      showsColour_(given.extentOf('c') > 1 && given.extentOf('c') <= 3),
      // ImageJ would take a size of 1 for any that is left out.
      wantsOme_(given.geometry.ome || given.hasPartialSpacing()) {
  // A stack keeps its order if it ends in the axes of a page.
  AxisOrder leading = given.orderFor(given.letters.ends_with("yx") ? "" : "nzcyx");
  const auto take = [&](std::string_view letters, std::int64_t& extent, double& size) {
    const auto last = std::find_if(leading.rbegin(), leading.rend(), [&](std::size_t axis) {
      return letters.find(given.letters[axis]) != letters.npos;
    });
    if (last == leading.rend()) return;
    extent = given.extents[*last];
    size = given.geometry.spacing[*last];
    order.insert(order.begin(), *last);
    leading.erase(std::next(last).base());
  };
  take("zyx", columns, sizes_[2]);
  take("zy", rows, sizes_[1]);
  if (given.letters == "x") {
    std::swap(rows, columns);
    std::swap(sizes_[1], sizes_[2]);
  }
  for (const std::size_t axis : leading) {
    if (given.extents[axis] == 1) continue;
    const char letter = letterOfOme(given, axis);
    if (letter == 'Z') sizes_[0] = given.geometry.spacing[axis];
    if (letters_.find(letter) == std::string::npos) {
      letters_ += letter;
      extents_.push_back(1);
    }
    extents_[letters_.find(letter)] *= given.extents[axis];
  }
  std::ranges::stable_sort(
      leading, {}, [&](std::size_t axis) { return pageOrder.find(letterOfOme(given, axis)); });
  order.insert(order.begin(), leading.begin(), leading.end());
}

bool OutgoingStack::isPlainImage() const {
  return pages() == 1 && std::ranges::max(sizes_) <= 0;
}

bool OutgoingStack::needsOme() const {
  const auto place = [](char letter) { return pageOrder.find(letter); };
  return !isPlainImage() && (wantsOme_ || !std::ranges::is_sorted(letters_, {}, place));
}

std::int64_t OutgoingStack::extentOf(char letter) const {
  const std::size_t axis = letters_.find(letter);
  return axis != std::string::npos ? extents_[axis] : 1;
}

std::int64_t OutgoingStack::strideOf(char letter) const {
  std::int64_t stride = 1;
  for (const char faster : pageOrder.substr(pageOrder.find(letter) + 1)) stride *= extentOf(faster);
  return stride;
}

std::string OutgoingStack::forImageJ(float least, float most) const {
  std::string text =
      fmt::format("ImageJ=1.11a\nimages={}\nchannels={}\nslices={}\nframes={}\nhyperstack=true\n",
                  pages(), extentOf('C'), extentOf('Z'), extentOf('T'));
  if (showsColour_) text += "mode=composite\n";
  if (!unit_.empty()) text += fmt::format("unit={}\n", unitForImageJ(unit_));
  if (std::ranges::max(sizes_) > 0)
    text += fmt::format("spacing={}\n", sizes_[0] > 0 ? sizes_[0] : 1);
  return text + fmt::format("min={:+.8e}\nmax={:+.8e}\n", least, most);
}

std::string OutgoingStack::forOme() const {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("OME");
  root.append_attribute("xmlns") = "http://www.openmicroscopy.org/Schemas/OME/2016-06";
  pugi::xml_node image = root.append_child("Image");
  image.append_attribute("ID") = "Image:0";
  pugi::xml_node pixels = image.append_child("Pixels");
  const auto set = [](pugi::xml_node node, const std::string& name, const auto& value) {
    node.append_attribute(name.c_str()) = fmt::format("{}", value).c_str();
  };
  std::string fastestFirst = "XY" + std::string(letters_.rbegin(), letters_.rend());
  for (const char letter : {'C', 'Z', 'T'}) {
    if (extentOf(letter) == 1) fastestFirst += letter;
    set(pixels, std::string("Size") + letter, extentOf(letter));
  }
  set(pixels, "ID", "Pixels:0");
  set(pixels, "DimensionOrder", fastestFirst);
  set(pixels, "Type", "float");
  set(pixels, "SizeX", columns);
  set(pixels, "SizeY", rows);
  for (std::size_t axis = 0; axis < sizes_.size(); ++axis) {
    if (sizes_[axis] <= 0) continue;
    const std::string name = std::string("PhysicalSize") + "ZYX"[axis];
    set(pixels, name, sizes_[axis]);
    set(pixels, name + "Unit", unitOfOme_);
  }
  for (std::int64_t index = 0; index < extentOf('C'); ++index) {
    const pugi::xml_node channel = pixels.append_child("Channel");
    set(channel, "ID", fmt::format("Channel:0:{}", index));
    set(channel, "SamplesPerPixel", 1);
  }
  for (std::int64_t page = 0; page < pages(); ++page) {
    const pugi::xml_node data = pixels.append_child("TiffData");
    for (const char letter : letters_)
      set(data, std::string("First") + letter, page / strideOf(letter) % extentOf(letter));
    set(data, "IFD", page);
    set(data, "PlaneCount", 1);
  }
  std::ostringstream text;
  document.save(text, "", pugi::format_raw);
  return text.str();
}

}  // namespace cosplit
