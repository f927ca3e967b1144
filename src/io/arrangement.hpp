// What the axes of a file's array stand for. cosplit works on them in the order n, z, y, x, c.
#pragma once

#include <map>

#include "io/formats/rearranged.hpp"

namespace cosplit {

inline constexpr std::string_view ownOrder = "nzyxc";

/// The letters of -axes, in lower case. Throws InputError, naming `option`.
std::string parseAxes(std::string_view text, std::string_view option);

/// What a job knows of the axes of a file.
struct AxesWish {
  /// Those of -axes, which must fit, and which override the file's own.
  std::string given{};
  /// For a file beside the input: the letters that it may have, unless it states its own.
  std::vector<std::string> likely{};
  /// Stated letters that `likely` overrides all the same, as -axes did the input's.
  std::string overridden{};
  /// Whether `likely` are those of a file of images. If not, such a file keeps its y and x last.
  bool pictorial = false;
};

struct Arrangement {
  /// In the order of the file.
  std::string letters;
  Extents extents;
  Geometry geometry{};
  /// Whether the letters were given or stated. If not, it is a plain signal or image.
  bool named = false;

  /// That of `items` arrays of one shape, with the axes in cosplit's own order.
  static Arrangement of(const Shape& shape, std::int64_t items = 1);
  /// Throws InputError, with the choices, if the axes are not clear.
  static Arrangement settle(const ArrayFacts& facts, const AxesWish& wish);

  /// The product of the axes with that letter.
  [[nodiscard]] std::int64_t extentOf(char letter) const;
  /// Of one item.
  [[nodiscard]] Shape shape() const;
  [[nodiscard]] std::int64_t items() const { return extentOf('n'); }

  /// Its axes, sorted by the places of their letters in `wanted`.
  [[nodiscard]] AxisOrder orderFor(std::string_view wanted = ownOrder) const;
  [[nodiscard]] Arrangement inOrder(const AxisOrder& order) const;
  /// Without the axes for which dropped(letter, extent) holds.
  [[nodiscard]] Arrangement without(bool (*dropped)(char, std::int64_t)) const;

  /// The size of a voxel along each axis of `shape`, the slowest first; empty unless all are known.
  [[nodiscard]] std::vector<double> spacing() const;
  /// Whether the size of a voxel is known along some axes, but not all.
  [[nodiscard]] bool hasPartialSpacing() const;
  /// Takes a size for each axis of space, with or without those of length 1, the slowest first.
  /// Throws InputError for any other count.
  void setSpacing(const std::vector<double>& sizes);

  /// As text attributes of a result; and the reverse, if it has them.
  using Notes = std::map<std::string, std::string>;
  [[nodiscard]] Notes notes() const;
  static std::optional<Arrangement> ofNotes(const Notes& notes);
};

}  // namespace cosplit
