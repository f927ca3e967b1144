#include "io/arrangement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

bool isSpatial(char letter) {
  return letter >= 'x';
}

bool isSingle(char /*letter*/, std::int64_t extent) {
  return extent == 1;
}

bool areAxes(std::string_view letters) {
  return letters.find_first_not_of("nzyxc") == std::string_view::npos &&
         std::ranges::any_of(letters, isSpatial) && std::ranges::all_of(letters, [&](char letter) {
           return letter == 'n' || std::ranges::count(letters, letter) == 1;
         });
}

bool isPlain(const ArrayFacts& facts, const Extents& extents) {
  return extents.size() < 3 || (extents.size() == 3 && (extents[2] == 1 || extents[2] == 3) &&
                                (!facts.stack || facts.coloured));
}

[[noreturn]] void refuseUnclear(const ArrayFacts& facts, const Extents& extents) {
  const std::string colour =
      facts.coloured || (extents.size() > 3 && !facts.stack && extents.back() == 3) ? "c" : "";
  const std::size_t rank = extents.size() - colour.size();
  const std::string choices =
      rank == 3
          ? fmt::format("-axes zyx{0} for a volume, or -axes nyx{0} for separate images", colour)
          : fmt::format("-axes {}zyx{} for separate volumes", std::string(rank - 3, 'n'), colour);
  throw InputError(fmt::format(
      "its array of {} is not a signal or a single image; name its axes in their order, as in {}",
      fmt::join(facts.extents, "x"), choices));
}

std::vector<std::string> lettersToTry(const ArrayFacts& facts, const AxesWish& wish) {
  if (!wish.given.empty()) return {wish.given};
  std::vector<std::string> candidates = wish.likely;
  for (std::string& letters : candidates) {
    if (facts.pictorial && !wish.pictorial && letters.find('y') != std::string::npos)
      std::ranges::stable_sort(letters, {}, [](char letter) { return ownOrder.find(letter); });
  }
  const bool states = areAxes(facts.axes) && facts.axes.size() == facts.extents.size();
  if (states)
    candidates.insert(facts.axes == wish.overridden ? candidates.end() : candidates.begin(),
                      facts.axes);
  return candidates;
}

bool isKnown(double size) {
  return size > 0 && std::isfinite(size);
}

std::vector<double> sizesOfVoxel(const Arrangement& arrangement) {
  const auto isOther = [](char letter, std::int64_t extent) {
    return !isSpatial(letter) || extent == 1;
  };
  return arrangement.inOrder(arrangement.orderFor()).without(isOther).geometry.spacing;
}

template <class Number>
std::vector<Number> numbersOf(std::string_view text, char separator) {
  std::vector<Number> numbers;
  if (text.empty()) return numbers;
  for (const std::string_view piece : split(text, separator))
    numbers.push_back(static_cast<Number>(toReal(piece).value_or(0)));
  return numbers;
}

}  // namespace

std::string parseAxes(std::string_view text, std::string_view option) {
  std::string letters = lowered(trimmed(text));
  if (areAxes(letters)) return letters;
  throw InputError(fmt::format(
      "{} needs a letter for each axis, as in zyx, nyx or xn: z, y and x for space, c for colour, "
      "each at most once, and n for separate items; not {}",
      option, inQuotes(text)));
}

Arrangement Arrangement::of(const Shape& shape, std::int64_t items) {
  Arrangement own{shape.axes(), shape.extents(), {}, items > 1 || shape.isVolume()};
  if (items > 1) {
    own.letters.insert(0, "n");
    own.extents.insert(own.extents.begin(), items);
  }
  own.geometry.spacing.resize(own.extents.size());
  return own;
}

Arrangement Arrangement::settle(const ArrayFacts& facts, const AxesWish& wish) {
  const std::size_t rank = facts.extents.size();
  Arrangement whole{std::string(rank, '?'), facts.extents, facts.geometry, true};
  whole.geometry.spacing.resize(rank);
  Arrangement squeezed = whole.without(isSingle);
  if (squeezed.extents.empty()) squeezed = whole.inOrder({0});

  for (const std::string& letters : lettersToTry(facts, wish)) {
    if (letters.size() != rank && letters.size() != squeezed.extents.size()) continue;
    Arrangement found = letters.size() == rank ? whole : squeezed;
    found.letters = letters;
    // Only NIfTI has a step between items.
    for (std::size_t axis = 0; axis < letters.size() && found.geometry.orientation.empty(); ++axis)
      found.geometry.spacing[axis] *= isSpatial(letters[axis]) ? 1 : 0;
    if (!facts.coloured || !isSpatial(letters.back())) return found;
    if (wish.given.empty()) continue;
    throw InputError(fmt::format(
        "the last axis of its {} is red, green and blue, so -axes must end in c; if they are not "
        "colours, save the file as grey",
        fmt::join(facts.extents, "x")));
  }
  if (!wish.given.empty()) {
    throw InputError(fmt::format("its array is {}, but -axes {} names {} ax{}s",
                                 fmt::join(facts.extents, "x"), wish.given, wish.given.size(),
                                 wish.given.size() == 1 ? 'i' : 'e'));
  }
  for (Arrangement* plain : {&whole, &squeezed}) {
    if (!isPlain(facts, plain->extents)) continue;
    plain->letters = plain->extents.size() == 1 ? "x" : std::string("yxc", plain->extents.size());
    plain->named = false;
    return *plain;
  }
  refuseUnclear(facts, squeezed.extents);
}

std::int64_t Arrangement::extentOf(char letter) const {
  std::int64_t extent = 1;
  for (std::size_t axis = 0; axis < letters.size(); ++axis)
    extent *= letters[axis] == letter ? extents[axis] : 1;
  return extent;
}

Shape Arrangement::shape() const {
  return Shape::ofVolume(extentOf('z'), extentOf('y'), extentOf('x'), extentOf('c'));
}

AxisOrder Arrangement::orderFor(std::string_view wanted) const {
  AxisOrder order(letters.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t axis) { return wanted.find(letters[axis]); });
  return order;
}

Arrangement Arrangement::inOrder(const AxisOrder& order) const {
  Arrangement ordered{"", {}, geometry, named};
  ordered.geometry.spacing.clear();
  for (const std::size_t axis : order) {
    ordered.letters += letters[axis];
    ordered.extents.push_back(extents[axis]);
    ordered.geometry.spacing.push_back(geometry.spacing[axis]);
  }
  return ordered;
}

Arrangement Arrangement::without(bool (*dropped)(char, std::int64_t)) const {
  AxisOrder kept;
  // An orientation is that of the first three axes, where they stand.
  bool oriented = true;
  for (std::size_t axis = 0; axis < letters.size(); ++axis) {
    if (!dropped(letters[axis], extents[axis])) kept.push_back(axis);
    if (extents[axis] > 1 && kept.size() <= std::min<std::size_t>(axis, 2)) oriented = false;
  }
  Arrangement rest = inOrder(kept);
  if (!oriented) {
    rest.geometry.orientation.clear();
    rest.geometry.orientedSpacing.clear();
  }
  return rest;
}

std::vector<double> Arrangement::spacing() const {
  const std::vector<double> sizes = sizesOfVoxel(*this);
  return std::ranges::all_of(sizes, isKnown) ? sizes : std::vector<double>();
}

bool Arrangement::hasPartialSpacing() const {
  return spacing().empty() && std::ranges::any_of(sizesOfVoxel(*this), isKnown);
}

void Arrangement::setSpacing(const std::vector<double>& sizes) {
  AxisOrder axes = orderFor();
  std::erase_if(axes, [&](std::size_t axis) { return !isSpatial(letters[axis]); });
  if (axes.size() != sizes.size())
    std::erase_if(axes, [&](std::size_t axis) { return extents[axis] == 1; });
  if (axes.size() != sizes.size()) {
    throw InputError(fmt::format("-spacing has {} value{}, but the data needs {}, for {}",
                                 sizes.size(), sizes.size() == 1 ? "" : "s", axes.size(),
                                 fmt::join(inOrder(axes).letters, ", ")));
  }
  for (std::size_t k = 0; k < axes.size(); ++k) geometry.spacing[axes[k]] = sizes[k];
}

Arrangement::Notes Arrangement::notes() const {
  Notes all{{"input_axes", letters},
            {"input_extents", fmt::format("{}", fmt::join(extents, "x"))},
            {"input_spacing", fmt::format("{}", fmt::join(geometry.spacing, ","))},
            {"spacing_unit", geometry.unit},
            {"orientation", fmt::format("{}", fmt::join(geometry.orientation, ","))},
            {"oriented_spacing", fmt::format("{}", fmt::join(geometry.orientedSpacing, ","))},
            {"input_style", geometry.ome ? "OME" : ""}};
  std::erase_if(all, [](const auto& note) { return note.second.empty(); });
  return all;
}

std::optional<Arrangement> Arrangement::ofNotes(const Notes& notes) {
  const auto note = [&](const char* name) { return notes.contains(name) ? notes.at(name) : ""; };
  Arrangement found{note("input_axes"),
                    numbersOf<std::int64_t>(note("input_extents"), 'x'),
                    {numbersOf<double>(note("input_spacing"), ','), note("spacing_unit"),
                     numbersOf<double>(note("orientation"), ','), note("input_style") == "OME",
                     numbersOf<double>(note("oriented_spacing"), ',')},
                    true};
  found.geometry.spacing.resize(found.extents.size());
  if (found.letters.empty() || found.letters.size() != found.extents.size()) return std::nullopt;
  return found;
}

}  // namespace cosplit
