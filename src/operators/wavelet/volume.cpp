// The details of a level are those of each low slice, then each high slice, whole.
#include "operators/wavelet/volume.hpp"

#include <algorithm>

#include "petsc/comm.hpp"

namespace cosplit {
namespace {

Range times(Range range, std::int64_t factor) {
  return {range.begin * factor, range.end * factor};
}

}  // namespace

VolumeLevels::Level::Level(MPI_Comm comm, const std::array<WaveletAxis, 3>& axes, Range ownedSlices,
                           const FilterBank& bank)
    : deep(comm, axes[0], {axes[1].length * axes[2].length, 0}, ownedSlices, bank),
      within(PETSC_COMM_SELF, axes[1], axes[2], {0, axes[1].length}, bank),
      sliceSize(static_cast<std::size_t>(axes[1].length * axes[2].length)),
      lowSlices(count(deep.lowRows())),
      highSlices(deep.detailSize() / sliceSize) {}

template <class Value, class Visit>
void VolumeLevels::Level::forEachSlice(double* filtered, Value* approximation, Value* details,
                                       Visit visit) const {
  for (std::size_t k = 0; k < lowSlices; ++k, details += within.detailSize())
    visit(filtered + k * sliceSize, approximation + k * within.approximationSize(), details);
  for (std::size_t k = lowSlices; k < lowSlices + highSlices; ++k, details += sliceSize)
    visit(filtered + k * sliceSize, details, details + within.approximationSize());
}

VolumeLevels::VolumeLevels(MPI_Comm comm, const Shape& shape, std::size_t levels,
                           const FilterBank& bank)
    : slices_(shareOf(shape.slices, rankIn(comm), sizeOf(comm))),
      inSlices_(times(slices_, shape.rows * shape.columns)),
      inRows_(times(shareOf(shape.allRows(), rankIn(comm), sizeOf(comm)), shape.columns)),
      toSlices_(comm, inRows_, inSlices_),
      toRows_(comm, inSlices_, inRows_),
      approximation_(count(inSlices_)) {
  std::array<WaveletAxis, 3> axes{
      {{shape.slices, shape.slices}, {shape.rows, shape.rows}, {shape.columns, shape.columns}}};
  for (Range owned = slices_; levels_.size() < levels;) {
    const Level& level = levels_.emplace_back(comm, axes, owned, bank);
    starts_.push_back(starts_.back() + level.lowSlices * level.within.detailSize() +
                      level.highSlices * level.sliceSize);
    filtered_.resize(
        std::max(filtered_.size(), (level.lowSlices + level.highSlices) * level.sliceSize));
    owned = level.deep.lowRows();
    for (WaveletAxis& axis : axes) axis = axis.next();
  }
  starts_.push_back(starts_.back() +
                    levels_.back().lowSlices * levels_.back().within.approximationSize());
}

void VolumeLevels::analyse(const double* volume, double* coefficients) {
  toSlices_(volume, approximation_.data());
  for (std::size_t i = 0; i < levels_.size(); ++i) {
    Level& level = levels_[i];
    level.deep.analyse(approximation_.data(), filtered_.data(),
                       filtered_.data() + level.lowSlices * level.sliceSize);
    level.forEachSlice(filtered_.data(), approximation_.data(), coefficients + starts_[i],
                       [&](const double* slice, double* low, double* details) {
                         level.within.analyse(slice, low, details);
                       });
  }
  const std::size_t last = starts_[levels_.size()];
  std::copy_n(approximation_.begin(), starts_.back() - last, coefficients + last);
}

void VolumeLevels::synthesise(const double* coefficients, double* volume) {
  std::copy(coefficients + starts_[levels_.size()], coefficients + starts_.back(),
            approximation_.begin());
  for (std::size_t i = levels_.size(); i-- > 0;) {
    Level& level = levels_[i];
    level.forEachSlice<const double>(filtered_.data(), approximation_.data(),
                                     coefficients + starts_[i],
                                     [&](double* slice, const double* low, const double* details) {
                                       level.within.synthesise(low, details, slice);
                                     });
    level.deep.synthesise(filtered_.data(), filtered_.data() + level.lowSlices * level.sliceSize,
                          approximation_.data());
  }
  toRows_(approximation_.data(), volume);
}

}  // namespace cosplit
