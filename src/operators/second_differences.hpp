#pragma once

#include <functional>
#include <optional>

#include "operators/differences.hpp"

namespace cosplit {

/// The components of each value are, with D_a the differences along axis a:
///   D_a·x for each axis, if `withFirst`;
///   −D_aᵀD_a·x for each axis, which is 0 at both ends of one that does not wrap;
///   √2·D_aD_b·x for each pair of axes.
/// They lie as those of createDifferences do. Calls are collective.
class SecondDifferences {
 public:
  /// `steps` is null, or for one axis has the distance from each value to the next. The second
  /// differences are then those of the slopes.
  SecondDifferences(Vec layout, std::vector<DifferenceAxis> axes, std::int64_t run, bool withFirst,
                    Vec steps);

  /// For each component, the axes along which it looks ahead, and the one along which it looks
  /// back.
  struct Reach {
    std::vector<std::size_t> ahead;
    std::optional<std::size_t> back{};
  };
  [[nodiscard]] const std::vector<Reach>& components() const { return components_; }

  void multiply(Vec x, Vec field);
  void multiplyTransposed(Vec field, Vec out);

  /// x ← (DᵀD)⁺·x on the values that have a next one along that axis, or without one on all. Unless
  /// the axes wrap, the others must become 0.
  using Inverse = std::function<void(Vec x, std::optional<std::size_t> axis)>;
  /// Makes `field` one whose transposed image is `side`, which it spoils.
  void findPreimage(Vec side, const Inverse& invert, Vec field);

 private:
  /// Sets the second components from a function along each axis, as from the slopes.
  void differentiateSlopes(Vec field);
  void clearEnds(Vec values, std::size_t axis) const;
  void put(Vec values, double factor, std::size_t component, Vec field) const;
  void take(Vec field, std::size_t component, double factor, Vec values) const;
  void makeRoom();

  Vector layout_;
  std::vector<DifferenceAxis> axes_;
  std::size_t run_;
  std::size_t firsts_;
  Vector steps_;
  std::vector<Reach> components_;
  std::vector<Matrix> along_;
  std::vector<Vector> slopes_;
  Vector work_;
  Vector other_;
};

}  // namespace cosplit
