// How the fused denoising cuts an image or a volume among the ranks. No MPI: it is a pure function.
#pragma once

#include <functional>

#include "cosplit/shape.hpp"
#include "kernels/variation/pencil.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

/// A grid of ranks over the slices and the rows, as in a DMDA. Lines stay whole, for the kernels.
/// Vectors have the lines in the order of the files, so a DMDA's own vectors would be further
/// copies.
class Pencils {
 public:
  /// An iteration needs `haloWidth` lines of margin.
  Pencils(const Shape& shape, int ranks, std::ptrdiff_t haloWidth = 1);

  /// The lines that a rank holds around its own.
  [[nodiscard]] std::ptrdiff_t margin() const { return margin_; }

  /// Those of a section that lie in a stretch of the lines of all slices.
  struct Lines {
    kernels::variation::Section section;
    Range stretch;
  };
  /// What a rank has in a vector; what it answers for, which may be nothing; that with the margin.
  [[nodiscard]] Lines stored(int rank) const;
  [[nodiscard]] Lines owned(int rank) const;
  [[nodiscard]] Lines held(int rank) const;

  /// Calls visit(slice, row), in the order of storage, for the lines that are in both.
  void forEachCommon(const Lines& first, const Lines& second,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& visit) const;
  /// How many lines a rank holds beyond those that it stores.
  [[nodiscard]] std::int64_t extraLines(int rank) const;

 private:
  kernels::variation::Section all_;
  int ranks_;
  int deep_ = 1;
  int down_ = 1;
  std::ptrdiff_t margin_ = 0;
};

}  // namespace cosplit
