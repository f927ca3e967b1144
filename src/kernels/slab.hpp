#pragma once

#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/image_rows.hpp"

namespace cosplit::kernels {

/// Rows of an image. Each iteration spoils one more at a cut end.
///
/// Iterations are skewed in time: each follows the one before it at a distance of one row, in
/// place, so that several of them share one trip through memory.
class Slab final : public Patch {
 public:
  /// Holds the rows `held`, at least one, and sums over `counted`, a part of them.
  Slab(const ImageStencil& stencil, Stretch held, Stretch counted);

  /// The entries of the state for each value of the image.
  static std::ptrdiff_t stateWidth(const ImageStencil& stencil);

  void write(Field field, std::ptrdiff_t first, std::span<const double> values) override;
  void readState(std::ptrdiff_t first, std::span<double> values) const override;
  void run(std::span<const Pass> passes) override;

 private:
  /// `rows` rows of `arrays` arrays, all zeros.
  [[nodiscard]] Buffer allocateRows(std::ptrdiff_t rows, std::ptrdiff_t arrays = 1) const;
  /// The first of the arrays that a field has in row `index`; null if it has none.
  [[nodiscard]] double* rowOf(Field field, std::ptrdiff_t index) const;
  /// For the entries first + i, i < count, of a field, calls visit(row of one array, i of its first
  /// entry, step of i, whether it is held as opponent colours).
  template <class Visit>
  void forEachRow(Field field, std::ptrdiff_t first, std::ptrdiff_t count, Visit visit) const;
  void runWavefront(std::span<const Pass> passes, std::ptrdiff_t channel);

  ImageStencil stencil_;
  Stretch held_;
  Stretch counted_;
  std::ptrdiff_t vectors_;  // of one channel of a row
  std::ptrdiff_t plane_;    // its room
  std::ptrdiff_t rowSize_;  // of one array
  std::ptrdiff_t stride_;   // of all in `rows_`
  std::ptrdiff_t depth_;
  std::vector<std::ptrdiff_t> slots_;  // where each value of a row lies
  Buffer rows_;                        // row by row: the data, then the arrays of the state
  Buffer reference_;
  Buffer carries_;  // two rows for each pass of a wavefront
  Buffer scratch_;
};

}  // namespace cosplit::kernels
