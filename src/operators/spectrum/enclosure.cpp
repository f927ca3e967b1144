#include "operators/spectrum/enclosure.hpp"

#include <algorithm>
#include <cmath>

#include "operators/spectrum/discs.hpp"
#include "operators/spectrum/threshold.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

Enclosure::Enclosure(Mat symmetric)
    : matrix_(Matrix::share(symmetric)),
      discs_(discsOf(symmetric)),
      size_(std::max(discs_.highest, -discs_.lowest)) {
  const bool goodEnough = discs_.lowest > 0.01 * size_ && storedEntries(symmetric) > 1e6;
  if (size_ > 0 && !goodEnough) pencil_ = Pencil::ifAffordable(symmetric);
}

double Enclosure::slack() const {
  return size_ *
         (pencil_ ? pencil_->slack() : (4 + entriesPerRow(matrix_)) * PETSC_MACHINE_EPSILON);
}

double Enclosure::highest() {
  if (discs_.highest <= 0) return 0;
  if (!pencil_) return discs_.highest + slack();
  // No row of n entries sums to more than √n times the norm.
  const auto rows = static_cast<double>(sizeOf(createImage(matrix_)));
  const double inverse = largestThatHolds([&](double t) { return pencil_->isPositive(-t, 0, 1); },
                                          {.known = 1 / discs_.highest,
                                           .ceiling = std::sqrt(rows) / discs_.highest,
                                           .precision = pencil_->precision()});
  return 1 / inverse + slack();
}

double Enclosure::lowest(double least) {
  double found = std::max(discs_.lowest, 0.0);
  if (pencil_) {
    found = largestThatHolds([&](double t) { return pencil_->isPositive(1, 0, -t); },
                             {found, least, size_, pencil_->precision()});
  } else if (size_ > 0 && found < 0.01 * size_) {
    found = std::max(found, lowestOfScaledDiscs(matrix_));
  }
  return found - slack() >= least ? found - slack() : 0;
}

double Enclosure::deficit() {
  const double known = std::max(-discs_.lowest, 0.0);
  if (!pencil_ || known <= slack()) return known;
  const auto holds = [&](double t) { return pencil_->isPositive(1, 0, 1 / t); };
  if (holds(1 / slack())) return 2 * slack();
  return 1 / largestThatHolds(holds, {.known = 1 / known,
                                      .ceiling = 1 / slack(),
                                      .precision = std::max(1e-3, pencil_->precision())}) +
         slack();
}

}  // namespace cosplit
