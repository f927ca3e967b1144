#include "operators/gradient.hpp"

#include <petscdmda.h>

#include <algorithm>

#include "operators/difference.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// The grid is cut into slabs of rows, so its order is that of the files. A DMDA has no room for
// ranks without rows, so it lives on the others.
class GridDifferences final : public LinearMap {
 public:
  GridDifferences(Vec layout, const Shape& shape, std::size_t components)
      : comm_(commOf(layout), localSizeOf(layout) > 0 ? 0 : MPI_UNDEFINED),
        components_(components),
        width_(static_cast<std::size_t>(shape.rowSize())),
        channels_(static_cast<std::size_t>(shape.channels)),
        size_(localSizeOf(layout)),
        before_(ownedRange(layout).begin > 0 ? width_ : 0),
        withRowBelow_(ownedRange(layout).end < shape.size() ? size_
                                                            : size_ - std::min(size_, width_)) {
    if (size_ == 0) return;
    const auto ownRows = static_cast<PetscInt>(size_ / width_);
    std::vector<PetscInt> rows(static_cast<std::size_t>(sizeOf(comm_)));
    check(MPI_Allgather(&ownRows, 1, MPIU_INT, rows.data(), 1, MPIU_INT, comm_));
    check(DMDACreate2d(comm_, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                       static_cast<PetscInt>(shape.columns), static_cast<PetscInt>(shape.rows), 1,
                       sizeOf(comm_), static_cast<PetscInt>(shape.channels), 1, nullptr,
                       rows.data(), grid_.receive()));
    check(DMSetUp(grid_));
    check(DMCreateGlobalVector(grid_, global_.receive()));
    check(DMCreateLocalVector(grid_, ghosted_.receive()));
  }

  void multiply(Vec x, Vec out) override {
    if (size_ == 0) return;
    std::ranges::copy(Reading(x), Writing(global_).begin());
    check(DMGlobalToLocal(grid_, global_, INSERT_VALUES, ghosted_));
    const Reading ghosted(ghosted_);
    const Writing field(out);
    std::ranges::fill(field, 0.0);
    forEachDifference([&](std::size_t place, std::size_t from, std::size_t to) {
      field[place] = (ghosted[to] - ghosted[from]) / 2;
    });
  }

  void multiplyTransposed(Vec y, Vec out) override {
    if (size_ == 0) return;
    check(VecZeroEntries(ghosted_));
    {
      const Reading field(y);
      const Writing ghosted(ghosted_);
      forEachDifference([&](std::size_t place, std::size_t from, std::size_t to) {
        ghosted[to] += field[place] / 2;
        ghosted[from] -= field[place] / 2;
      });
    }
    check(VecZeroEntries(global_));
    check(DMLocalToGlobal(grid_, ghosted_, ADD_VALUES, global_));
    std::ranges::copy(Reading(global_), Writing(out).begin());
  }

 private:
  // Calls visit(place in the field, place in the ghosted image, that of its neighbour).
  template <class Visit>
  void forEachDifference(Visit visit) const {
    for (std::size_t i = 0; i < withRowBelow_; ++i)
      visit(components_ * i, before_ + i, before_ + i + width_);
    if (components_ == 1) return;
    for (std::size_t row = 0; row < size_; row += width_) {
      for (std::size_t i = row; i < row + width_ - channels_; ++i)
        visit(2 * i + 1, before_ + i, before_ + i + channels_);
    }
  }

  Communicator comm_;
  std::size_t components_;
  std::size_t width_;
  std::size_t channels_;
  std::size_t size_;
  std::size_t before_;        // ghost values before this rank's own
  std::size_t withRowBelow_;  // own values that are not in the image's last row
  Handle<DM, DMDestroy> grid_;
  Vector global_;
  Vector ghosted_;
};

}  // namespace

Gradient::Gradient(Vec layout, const Shape& shape, Vec anchor, const Spacing& spacing)
    : layout_(Vector::share(layout)), shape_(shape), spacing_(spacing.share()) {
  if (anchor == nullptr) return;
  bias_ = createImage(matrix());
  check(MatMult(matrix(), anchor, bias_));
}

double Gradient::normSquared() const {
  return differenceNormSquared(shape_.rows) + differenceNormSquared(shape_.columns);
}

Mat Gradient::matrix() {
  if (matrix_ != nullptr) return matrix_;
  const std::int64_t size = ownedRange(layout_).size();
  matrix_ = createShell(commOf(layout_), size * static_cast<std::int64_t>(components()), size,
                        std::make_unique<GridDifferences>(layout_, shape_, components()));
  return matrix_;
}

Vec Gradient::field() {
  if (field_ == nullptr) field_ = createImage(matrix());
  return field_;
}

}  // namespace cosplit
