// The vector loops of total-variation denoising, one row of the image at a time.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/patch.hpp"

namespace cosplit::kernels {

/// With δ the differences of a pixel to its neighbours below and to the right, the gradient of the
/// objective at y is y − z − div(δ·(flux·shrink(δ/knee) + quadratic)), where shrink(t) = 1/max(|t|,
/// 1).
struct ImageStencil {
  enum class Scheme { gradient, momentum, primalDual };

  Scheme scheme = Scheme::gradient;
  std::ptrdiff_t columns = 0;
  std::ptrdiff_t channels = 1;
  double knee = 1;
  double flux = 0;
  double quadratic = 0;
  /// The step along the gradient; for primalDual, the weight of the data in the primal step.
  double step = 0;
  double momentum = 0;
  /// primalDual: u ← v·(dualFloor + dualShrink·shrink(v/dualKnee)), v = u + dualStep·δ.
  double dualStep = 0;
  double dualKnee = 1;
  double dualFloor = 0;
  double dualShrink = 0;

  /// On δ down, across and deep. Only the kernels of volumes take any but 1.
  std::array<double, 3> factors{1, 1, 1};

  /// δ spans that many channels. Only the kernels of images take any but 1.
  std::ptrdiff_t group = 1;
  /// Whether they are held as opponent colours, with the weight of brightness on the first one's δ.
  bool colour = false;
};

/// One row of one group of channels of each array; the other rows lie `stride` apart. Column c is
/// in lane c / vectors of vector c % vectors. Zeros pad the lanes, and one spare vector follows,
/// and then the next channel.
struct ImageRow {
  double* y = nullptr;
  /// momentum: the last gradient step. primalDual: the dual variable downwards.
  double* second = nullptr;
  /// primalDual: the dual variable across.
  double* third = nullptr;
  const double* data = nullptr;
  const double* reference = nullptr;
  std::ptrdiff_t vectors = 0;
  std::ptrdiff_t stride = 0;
  bool first = false;
  bool last = false;
  /// What the same stage left at the row above; zeros at the first row.
  double* carry = nullptr;
  /// Room for three rows of the group.
  double* scratch = nullptr;
};

/// Takes one iteration in place. The row below must be at the same iteration, and the row above at
/// the next.
void advanceRow(const ImageStencil& stencil, const ImageRow& row);

/// Adds to the sums: the squared gradient as the residual, and the penalty over flux·knee².
/// With a knee of 0, which only primalDual takes: twice the duality gap, and the lengths of δ.
/// Without sums it only keeps the carry up.
void measureRow(const ImageStencil& stencil, const ImageRow& row, Sums* sums);

}  // namespace cosplit::kernels
