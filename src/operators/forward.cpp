#include "operators/forward.hpp"

#include <algorithm>
#include <cmath>

#include "operators/spectrum/threshold.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

class Mask final : public Forward {
 public:
  Mask(Vec model, Vec mask) : mask_(Vector::share(mask)) {
    matrix = createSquareShell(
        model, [entries = std::make_shared<Vector>(Vector::share(mask))](Vec x, Vec out) {
          check(*entries != nullptr ? VecPointwiseMult(out, *entries, x) : VecCopy(x, out));
        });
    spectrum = {1, 1};
    if (mask == nullptr) {
      uniformGain = 1;
      identity = true;
      return;
    }
    check(VecMin(mask, nullptr, &spectrum.lowest));
    check(VecMax(mask, nullptr, &spectrum.highest));
    spectrum =
        usable({spectrum.lowest * spectrum.lowest, spectrum.highest * spectrum.highest}, 1e-12);
  }

  void gram(Vec x, Vec out) override {
    check(MatMult(matrix, x, out));
    if (mask_ != nullptr) check(VecPointwiseMult(out, mask_, out));
  }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& /*inner*/) override {
    if (mask_ == nullptr) return combine(out, 1 / (shift + scale), b, 0, b);
    const Reading kept(mask_);
    const Reading values(b);
    const Writing result(out);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] = values[i] / (shift + scale * kept[i] * kept[i]);
  }

 private:
  Vector mask_;
};

}  // namespace

Spectrum usable(Spectrum bounds, double leastShare) {
  const bool negligible = !(bounds.lowest >= leastShare * bounds.highest);
  return {negligible ? 0 : toBits(bounds.lowest, 20, std::floor),
          toBits(bounds.highest, 20, std::ceil)};
}

ExactSummands::ExactSummands(double largest, double count)
    : quantum_(largest > 0 ? std::ldexp(1.0, std::ilogb(largest * count) - 51) : 1) {}

void ExactSummands::add(double value, double& high, double& low) const {
  const double coarse = std::rint(value / quantum_) * quantum_;
  high += coarse;
  low += value - coarse;
}

RowSums Forward::rowSums() {
  RowSums sums{createImage(matrix), createImage(matrix)};
  const Writing high(sums.high);
  const Writing low(sums.low);
  std::size_t row = 0;
  forEachRow(matrix, [&](PetscInt, auto, std::span<const double> values) {
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    const ExactSummands summands(largest, static_cast<double>(values.size()));
    for (const double value : values) summands.add(value, high[row], low[row]);
    ++row;
  });
  return sums;
}

Vec Forward::imageOf(Vec x) {
  if (image_ == nullptr) image_ = createImage(matrix);
  check(MatMult(matrix, x, image_));
  return image_;
}

void Forward::gram(Vec x, Vec out) {
  check(MatMultTranspose(matrix, imageOf(x), out));
}

double Forward::misfit(Vec x, Vec z) {
  const double length = distance(imageOf(x), z);
  return length * length;
}

std::shared_ptr<Forward> createMask(Vec model, Vec mask) {
  return std::make_shared<Mask>(model, mask);
}

}  // namespace cosplit
