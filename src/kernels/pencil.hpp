#pragma once

#include <vector>

#include "kernels/volume_lines.hpp"

namespace cosplit::kernels {

/// The lines of a volume in some of its slices and some of their rows.
struct Section {
  Stretch slices;
  Stretch rows;

  [[nodiscard]] std::ptrdiff_t size() const { return slices.size() * rows.size(); }
  [[nodiscard]] bool contains(std::ptrdiff_t slice, std::ptrdiff_t row) const {
    return slice >= slices.begin && slice < slices.end && row >= rows.begin && row < rows.end;
  }
  /// With a margin all round, as far as that stays within `limit`. An empty one stays so.
  [[nodiscard]] Section widened(std::ptrdiff_t margin, const Section& limit) const;
};

/// Iterates in place on a section of lines, wherever each of them lies. Each iteration spoils one
/// more line at a side where the volume goes on.
///
/// The rows are cut into bands, and in a band each iteration follows the one before it at a
/// distance of one slice and one row, so that several of them share one trip through memory.
class Pencil {
 public:
  struct Line {
    double* state = nullptr;
    const double* data = nullptr;
    const double* reference = nullptr;
  };
  /// The iterations that are worth one trip.
  static constexpr std::ptrdiff_t mostDepth = 8;

  /// It holds the lines `held`, and answers for those `owned`.
  Pencil(const ImageStencil& stencil, bool deep, Section held, Section owned);

  [[nodiscard]] const VolumeWork& work() const { return work_; }
  [[nodiscard]] Line& at(std::ptrdiff_t slice, std::ptrdiff_t row) {
    return lines_[static_cast<std::size_t>((slice - held_.slices.begin) * held_.rows.size() + row -
                                           held_.rows.begin)];
  }

  /// The lines up to `margin` from the owned ones must be valid. That is at least the number of
  /// iterations, or 1 to measure.
  void advance(std::ptrdiff_t iterations, std::ptrdiff_t margin);
  [[nodiscard]] Sums measure();

 private:
  /// Calls visit(line, slice, row) for all lines of each pass, in an order that VolumeLine allows.
  template <class Visit>
  void sweep(std::span<const Section> passes, bool reversed, Visit visit);

  VolumeWork work_;
  Section held_;
  Section owned_;
  std::ptrdiff_t band_;
  std::vector<Line> lines_;
  /// For each pass: a line for each row of a band, and one for each slice if there are more bands.
  std::ptrdiff_t carriesOfPass_;
  Buffer carries_;
};

}  // namespace cosplit::kernels
