#include "io/formats/tiff_stack.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <pugixml.hpp>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

constexpr std::int64_t mostPlanes = 1 << 24;

[[noreturn]] void refuse(std::string_view style) {
  throw InputError(
      fmt::format("its {} description contradicts itself; save the stack again", style));
}

double sizeOrNone(double size) {
  return std::isfinite(size) && size > 0 ? size : 0;
}

double converted(double size, std::string_view from, std::string_view to) {
  if (from == to) return size;
  return micronsOf(from) && micronsOf(to) ? size * *micronsOf(from) / *micronsOf(to) : 0;
}

void addAxis(TiffStack& stack, char letter, std::int64_t extent) {
  if (extent < 1 || extent > mostPlanes / checkedCount(stack.extents)) refuse(stack.style);
  if (extent == 1) return;
  stack.extents.push_back(extent);
  stack.axes += letter;
}

TiffStack parseImageJ(std::string_view description, const DescribedPage& page) {
  std::map<std::string_view, std::string_view> fields;
  for (const std::string_view line : split(description, '\n')) {
    if (const std::size_t sign = line.find('='); sign != std::string_view::npos)
      fields.emplace(line.substr(0, sign), line.substr(sign + 1));
  }
  const auto countOf = [&](std::string_view name) -> std::int64_t {
    return fields.contains(name) ? parseCount(fields[name], fmt::format("ImageJ's {}", name), 1)
                                 : 1;
  };
  TiffStack stack{.style = "ImageJ", .contiguous = true, .calibrated = fields.contains("cf")};
  // ImageJ counts the colours of such a page as three images.
  if (page.isRgb48 && std::max(countOf("images"), countOf("channels")) == 3 &&
      countOf("slices") * countOf("frames") == 1)
    return stack;
  addAxis(stack, 'n', countOf("frames"));
  const bool slicesRunFastest = fields["order"] == "zct";
  if (!slicesRunFastest) addAxis(stack, 'z', countOf("slices"));
  addAxis(stack, 'c', countOf("channels"));
  if (slicesRunFastest) addAxis(stack, 'z', countOf("slices"));
  if (stack.extents.empty()) addAxis(stack, 'z', countOf("images"));
  if (fields.contains("images") && countOf("images") != checkedCount(stack.extents))
    refuse(stack.style);

  // ImageJ leaves out a spacing of 1.
  if (!fields.contains("unit") && !fields.contains("spacing")) return stack;
  const double deep = fields.contains("spacing") ? toReal(fields["spacing"]).value_or(0) : 1;
  stack.unit = fields["unit"] == "\\u00B5m" ? "µm" : fields["unit"];
  const auto sizeOf = [&](double size, std::string_view unit) {
    return sizeOrNone(
        converted(size, fields.contains(unit) ? fields[unit] : stack.unit, stack.unit));
  };
  // The resolution has seven digits.
  const auto pixelOf = [](double perUnit) {
    return toReal(fmt::format("{:.7g}", 1 / perUnit)).value_or(0);
  };
  stack.spacing = {sizeOf(std::abs(deep), "zunit"), sizeOf(pixelOf(page.resolution[0]), "yunit"),
                   sizeOf(pixelOf(page.resolution[1]), "unit")};
  return stack;
}

bool isNamed(pugi::xml_node node, std::string_view name) {
  const std::string_view full = node.name();
  return full.substr(full.find(':') + 1) == name;
}

pugi::xml_node childNamed(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return isNamed(node, name); });
}

// The UUID and the name of the file that has those planes; both are empty for this one.
std::pair<std::string_view, std::string_view> fileOf(pugi::xml_node data) {
  const pugi::xml_node uuid = childNamed(data, "UUID");
  return {uuid.child_value(), uuid.attribute("FileName").value()};
}

void readOmeSpacing(pugi::xml_node pixels, TiffStack& stack) {
  for (std::size_t axis = 3; axis-- > 0;) {
    const std::string name = std::string("PhysicalSize") + "ZYX"[axis];
    const std::string unit = pixels.attribute((name + "Unit").c_str()).as_string("µm");
    const double size = sizeOrNone(toReal(pixels.attribute(name.c_str()).value()).value_or(0));
    if (size > 0 && stack.unit.empty()) stack.unit = unit;
    stack.spacing[axis] = converted(size, unit, stack.unit);
  }
}

// `order` has the letters of OME, the slowest first, and `extents` theirs.
void readOmePages(pugi::xml_node pixels, const std::string& order, const Extents& extents,
                  TiffStack& stack) {
  const std::int64_t planes = checkedCount(extents);
  const Extents strides = stridesOf(extents);
  const pugi::xml_node first = childNamed(pixels, "TiffData");
  for (const pugi::xml_node data : pixels.children()) {
    if (!isNamed(data, "TiffData")) continue;
    stack.inSeveralFiles = stack.inSeveralFiles || fileOf(data) != fileOf(first);
    std::int64_t plane = 0;
    for (std::size_t axis = 0; axis < order.size(); ++axis)
      plane +=
          strides[axis] * data.attribute((std::string("First") + order[axis]).c_str()).as_int();
    const std::int64_t count =
        data.attribute("PlaneCount")
            .as_int(!data.attribute("IFD").empty() ? 1 : static_cast<int>(planes));
    if (plane < 0 || plane + count > planes) refuse(stack.style);
    stack.pages.resize(static_cast<std::size_t>(planes), -1);
    for (std::int64_t k = 0; k < count; ++k)
      stack.pages[static_cast<std::size_t>(plane + k)] = data.attribute("IFD").as_int() + k;
  }
}

// Each file of a set, such as the positions of Micro-Manager, describes the images of all. This
// gives the first that has a plane in this file, or nothing if several files could be this one.
pugi::xml_node ownPixels(pugi::xml_node root, std::string_view fileName) {
  const std::string_view ownUuid = root.attribute("UUID").value();
  const auto isData = [](pugi::xml_node node) { return isNamed(node, "TiffData"); };
  const pugi::xml_node own = root.find_node([&](pugi::xml_node node) {
    if (!isData(node)) return false;
    const auto [uuid, name] = fileOf(node);
    return uuid.empty() || ownUuid.empty() ? name.empty() || name == fileName : uuid == ownUuid;
  });
  if (!own.empty()) return own.parent();
  // A lone file may have been renamed.
  const auto first = fileOf(root.find_node(isData));
  const auto isOfOther = [&](pugi::xml_node node) { return isData(node) && fileOf(node) != first; };
  if (!root.find_node(isOfOther).empty()) return {};
  return root.find_node([](pugi::xml_node node) { return isNamed(node, "Pixels"); });
}

std::optional<TiffStack> parseOme(std::string_view description, std::string_view fileName) {
  pugi::xml_document document;
  if (!document.load_buffer(description.data(), description.size())) return std::nullopt;
  const auto isImage = [](pugi::xml_node node) {
    return isNamed(node, "Pixels") || isNamed(node, "BinaryOnly");
  };
  if (!document.find_node(isImage)) return std::nullopt;
  const pugi::xml_node pixels = ownPixels(document.document_element(), fileName);
  TiffStack stack{.style = "OME", .describedElsewhere = pixels.empty()};
  if (stack.describedElsewhere) return stack;
  std::string order = pixels.attribute("DimensionOrder").value();
  if (!std::ranges::is_permutation(order, std::string_view("XYZCT"))) refuse(stack.style);
  std::erase_if(order, [](char letter) { return letter == 'X' || letter == 'Y'; });
  std::ranges::reverse(order);
  const pugi::xml_node channel = childNamed(pixels, "Channel");
  const int samples = std::max(1, channel.attribute("SamplesPerPixel").as_int());
  Extents extents;
  for (const char letter : order) {
    extents.push_back(pixels.attribute((std::string("Size") + letter).c_str()).as_int() /
                      (letter == 'C' ? samples : 1));
    addAxis(stack, letter == 'T' ? 'n' : letter == 'Z' ? 'z' : 'c', extents.back());
  }
  readOmeSpacing(pixels, stack);
  readOmePages(pixels, order, extents, stack);
  return stack;
}

// Its shape ends in that of a page.
std::optional<TiffStack> parseShaped(std::string_view description, std::int64_t pageSize) {
  try {
    const YAML::Node fields = YAML::Load(std::string(description));
    const auto shape = fields["shape"].as<Extents>();
    const auto letters = fields["axes"].as<std::string>("");
    TiffStack stack{.style = "", .contiguous = fields["truncated"].as<bool>(false)};
    std::int64_t left = checkedCount(shape);
    for (std::size_t axis = 0; left > pageSize; left /= shape[axis++]) {
      const std::size_t known =
          std::string_view("TZC").find(axis < letters.size() ? letters[axis] : '?');
      addAxis(stack, known != std::string_view::npos ? "nzc"[known] : '?', shape[axis]);
    }
    if (stack.axes.find('?') != std::string::npos || letters.find("YX") == std::string::npos)
      stack.axes.clear();
    return left == pageSize ? std::optional(stack) : std::nullopt;
  } catch (const YAML::Exception&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

std::optional<TiffStack> parseTiffStack(std::string_view description, const DescribedPage& page) {
  if (description.starts_with("ImageJ=")) return parseImageJ(description, page);
  if (description.starts_with("{\""))
    return parseShaped(description, std::max<std::int64_t>(page.size, 1));
  if (description.find("OME") != std::string_view::npos)
    return parseOme(description, page.fileName);
  return std::nullopt;
}

}  // namespace cosplit
