#pragma once

#include "operators/grid/periodic_grid.hpp"
#include "petsc/gather.hpp"

namespace cosplit {

/// Ties the pixels of a margin round a window to their mirror images in it, as SciPy's mode
/// `reflect` does: c b a | a b c. Calls are collective.
class Mirror {
 public:
  /// The margin is `outer` less `inner`.
  Mirror(const PeriodicGrid& grid, const Window& inner, const Window& outer);

  /// Sets the margin from the window.
  void extend(Vec pixels) const;
  /// Its adjoint: adds the margin to the window, and clears it.
  void fold(Vec pixels) const;

  /// How many pixels are tied to the one at that place on this rank, itself included.
  [[nodiscard]] double copiesOf(std::size_t line, std::size_t place) const {
    return ofLines_[line] * ofColumns_[place - line * ofColumns_.size()];
  }

 private:
  std::vector<PetscInt> sourcesOf(const PeriodicGrid& grid, const Window& inner,
                                  const Window& outer);

  std::vector<double> ofLines_;
  std::vector<double> ofColumns_;
  std::vector<std::size_t> margin_;
  Gather gather_;
};

}  // namespace cosplit
