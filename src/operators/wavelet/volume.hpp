#pragma once

#include <deque>

#include "cosplit/shape.hpp"
#include "operators/wavelet/level.hpp"
#include "petsc/handover.hpp"

namespace cosplit {

/// The levels of the transform of a grey volume. Each filters through the slices, and then within
/// each slice, so ranks hold whole slices while they work. Calls are collective.
class VolumeLevels {
 public:
  VolumeLevels(MPI_Comm comm, const Shape& shape, std::size_t levels, const FilterBank& bank);

  /// Where the details of each level begin, where the approximation does, and where it ends.
  [[nodiscard]] const std::vector<std::size_t>& starts() const { return starts_; }

  /// `volume` has this rank's share of the rows of all slices.
  void analyse(const double* volume, double* coefficients);
  void synthesise(const double* coefficients, double* volume);

 private:
  struct Level {
    Level(MPI_Comm comm, const std::array<WaveletAxis, 3>& axes, Range ownedSlices,
          const FilterBank& bank);

    /// Each of its rows is a slice.
    WaveletLevel deep;
    WaveletLevel within;
    std::size_t sliceSize;
    std::size_t lowSlices;
    std::size_t highSlices;

    /// Calls visit(a filtered slice, where its approximation lies, where its details do).
    template <class Value, class Visit>
    void forEachSlice(double* filtered, Value* approximation, Value* details, Visit visit) const;
  };

  Range slices_;
  Range inSlices_;  // this rank's values while it holds slices, and otherwise
  Range inRows_;
  Handover toSlices_;
  Handover toRows_;
  std::deque<Level> levels_;
  std::vector<std::size_t> starts_{0};
  std::vector<double> approximation_;  // what the next level takes
  std::vector<double> filtered_;       // through the slices: the low ones, then the high ones
};

}  // namespace cosplit
