#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "cosplit/shape.hpp"
#include "operators/analysis.hpp"

namespace cosplit {

class GramSolver;

/// A matrix of the user's as the L of a prior, with a column for each pixel. It is held scaled, so
/// that its typical row is as long as one of total variation. Calls are collective.
class PriorMatrix {
 public:
  /// `assemble` takes this rank's numbers of rows and columns. It may get more rows than there are.
  PriorMatrix(MPI_Comm comm, std::int64_t rows, std::int64_t columns,
              const std::function<Matrix(std::int64_t, std::int64_t)>& assemble);

  /// Rows of zeros give each pixel as many coefficients, which lie beside it in a method's state.
  static std::int64_t componentsFor(std::int64_t rows, std::int64_t columns) {
    return (rows + columns - 1) / columns;
  }

  [[nodiscard]] std::int64_t columns() const { return columns_; }
  /// The matrix that was given, over this one. It is a power of 2.
  [[nodiscard]] double gain() const { return gain_; }
  [[nodiscard]] bool ignoresConstants() const { return ignoresConstants_; }

  /// On each channel of vectors like `layout`.
  Analysis on(Vec layout, std::int64_t channels);

  /// Some of this rank's |L·z|, scaled to be differences of two values if z is white noise.
  std::vector<double> sampleSizes(const Array& data);

 private:
  void layOutFor(Vec layout, std::int64_t channels);

  std::int64_t columns_;
  std::int64_t components_;
  Matrix matrix_;
  double gain_ = 1;
  double normSquared_ = 0;
  double longestRow_ = 0;
  bool ignoresConstants_ = false;
  std::shared_ptr<GramSolver> solver_;
};

}  // namespace cosplit
