#pragma once

#include <vector>

#include "kernels/variation/lines.hpp"

namespace cosplit::kernels::variation {

/// The lines of a volume in some of its slices and some of their rows. An image has one slice.
struct Section {
  Stretch slices;
  Stretch rows;

  [[nodiscard]] Index size() const { return slices.size() * rows.size(); }
  [[nodiscard]] bool contains(Index slice, Index row) const {
    return slice >= slices.begin && slice < slices.end && row >= rows.begin && row < rows.end;
  }
  /// With a margin all round, as far as that stays within `limit`. An empty one stays so.
  [[nodiscard]] Section widened(Index margin, const Section& limit) const;
};

/// Iterates on a section of lines, wherever each of them lies. Each iteration spoils the stencil's
/// halo width of lines at a side where the data goes on.
///
/// Each stage follows the one before it by a line or none, so that many share one trip through
/// memory. Only the lines of that wavefront have a room. A volume is cut into bands of rows.
class Pencil {
 public:
  /// It holds the lines `held`, and answers for those `owned`.
  Pencil(Work work, Section held, Section owned);

  [[nodiscard]] StoredLine& at(Index slice, Index row) { return lines_[placeOf(slice, row)]; }

  /// A pass with sums measures, and any other is an iteration. The lines up to `margin` from the
  /// owned ones must be valid: a halo width for each iteration, and one more to end on a
  /// measurement.
  void run(std::span<Sums* const> passes, Index margin);

 private:
  struct Step {
    Stage stage = Stage::enter;
    Section section;
    Sums* sums = nullptr;
    /// How many lines it is behind the first step.
    Index lag = 0;
    bool touchesVectors = true;
  };

  [[nodiscard]] std::size_t placeOf(Index slice, Index row) const {
    return static_cast<std::size_t>((slice - held_.slices.begin) * held_.rows.size() + row -
                                    held_.rows.begin);
  }
  void append(std::vector<Step>& trip, Step step) const;
  void take(const Step& step, Index slice, Index row);
  void sweep(std::span<const Step> trip);

  Work work_;
  Section held_;
  Section owned_;
  std::vector<StoredLine> lines_;
  /// Of each line that is in the wavefront, and those that no line has.
  std::vector<Buffer> rooms_;
  std::vector<Buffer> spare_;
};

}  // namespace cosplit::kernels::variation
