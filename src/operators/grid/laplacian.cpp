#include "operators/grid/laplacian.hpp"

#include "operators/grid/transform.hpp"

namespace cosplit {

// Within a window, the cosine transform diagonalises DᵀD.
void invertLaplacian(const PeriodicGrid& grid, const Window& window, const AxisFactors& factors,
                     Vec pixels) {
  Transform cosines(grid, window, Transform::Kind::cosine);
  const std::vector<double> down = cosines.laplacianDown(factors);
  const double scale = cosines.normalisation();
  cosines.filter(pixels, pixels, [&](std::size_t strip, std::size_t, double* columns) {
    for (std::size_t index = 0; index < cosines.columnsOf(strip); ++index) {
      const double across = cosines.laplacianAcross(strip, index, factors);
      double* column = columns + index * cosines.pitch();
      column[0] *= across > 0 ? scale / across : 0;
      for (std::size_t i = 1; i < down.size(); ++i) column[i] *= scale / (down[i] + across);
    }
  });
}

}  // namespace cosplit
