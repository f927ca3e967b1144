#include <fcntl.h>

#include <algorithm>

#include "io/export/arrays.hpp"
#include "io/export/tiff_directories.hpp"
#include "io/export/tiff_stack.hpp"
#include "io/system/staged.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

TiffDirectories directoriesOf(const OutgoingStack& stack, const Look& look, bool namedOme,
                              std::int64_t longestClassic) {
  TiffDirectories all{
      .count = stack.pages(), .rows = stack.rows, .columns = stack.columns, .look = look};
  const auto orOne = [](double size) { return size > 0 ? size : 1; };
  if (!stack.isPlainImage()) all.sizes = {orOne(stack.sizes()[1]), orOne(stack.sizes()[2])};

  // ImageJ reads no BigTIFF, but finds any number of pages behind a single directory.
  constexpr std::int64_t mostBesideValues = 400;
  const std::int64_t pageBytes =
      stack.rows * stack.columns * std::int64_t{sizeof(float)} + mostBesideValues;
  const bool large = pageBytes * stack.pages() > longestClassic;
  all.bigTiff = large && (namedOme || pageBytes > longestClassic);
  const bool oneDirectory = large && !all.bigTiff;
  if (oneDirectory) {
    all.count = 1;
    all.look.orientation = 1;  // with that tag, ImageJ would count the directories
  }
  if (namedOme || (stack.needsOme() && !oneDirectory)) all.descriptions.push_back(stack.forOme());
  if (!stack.isPlainImage()) all.descriptions.push_back(stack.forImageJ(0, 0));
  return all;
}

}  // namespace

void writeTiff(const Path& path, const Outgoing& array, std::int64_t longestClassic) {
  const OutgoingStack stack(array.arrangement);
  const bool namedOme = lowered(path.stem().string()).ends_with(".ome");
  TiffDirectories directories = directoriesOf(stack, array.look, namedOme, longestClassic);
  const std::size_t start = directories.bytes().size();

  StagedFile staged(path.parent_path());
  const Descriptor file(staged.path(), O_WRONLY, path);
  std::vector<float> floats;
  float least = HUGE_VALF;
  float most = -HUGE_VALF;
  forEachPiece(*array.inOrder(stack.order), valuesOfPiece, [&](std::int64_t first, auto values) {
    floats.clear();
    for (const double value : values) {
      const float stored = floats.emplace_back(static_cast<float>(value));
      if (!std::isfinite(stored)) continue;
      least = std::min(least, stored);
      most = std::max(most, stored);
    }
    file.writeAt(start + static_cast<std::size_t>(first) * sizeof(float),
                 std::as_bytes(std::span(floats)));
  });
  // Or ImageJ would display all pages, and all colours, by the range of the first.
  if (!stack.isPlainImage() && least < most)
    directories.descriptions.back() = stack.forImageJ(least, most);
  const std::string head = directories.bytes();
  file.writeAt(0, std::as_bytes(std::span(head)));
  staged.publish(path);
}

}  // namespace cosplit
