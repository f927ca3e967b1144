// How an array lies in the pages of a TIFF file, and the descriptions that tell ImageJ and the
// readers of OME so.
#pragma once

#include <array>

#include "io/arrangement.hpp"

namespace cosplit {

/// Pages are grey, since ImageJ opens no colour in floats, and they lie in ImageJ's order: frames,
/// slices, channels.
class OutgoingStack {
 public:
  explicit OutgoingStack(const Arrangement& given);

  [[nodiscard]] std::int64_t pages() const { return checkedCount(extents_); }
  /// Of a pixel along z, y and x; 0 where that is not known.
  [[nodiscard]] const std::array<double, 3>& sizes() const { return sizes_; }

  [[nodiscard]] bool isPlainImage() const;
  /// Whether it came from OME, or has an order of axes or a spacing that only OME can state.
  [[nodiscard]] bool needsOme() const;

  /// With the range of values to display. Its length does not depend on that.
  [[nodiscard]] std::string forImageJ(float least, float most) const;
  [[nodiscard]] std::string forOme() const;

  /// Of the given axes, in the file.
  AxisOrder order;
  std::int64_t rows = 1;
  std::int64_t columns = 1;

 private:
  [[nodiscard]] std::int64_t extentOf(char letter) const;
  /// From one page to the next along that axis.
  [[nodiscard]] std::int64_t strideOf(char letter) const;

  std::string unit_;
  std::string unitOfOme_;
  bool showsColour_;
  bool wantsOme_;
  /// The axes that the pages form, by OME's letters and in the order of the given array.
  std::string letters_;
  Extents extents_;
  std::array<double, 3> sizes_{};
};

}  // namespace cosplit
