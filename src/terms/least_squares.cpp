#include "terms/least_squares.hpp"

#include <cmath>

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

Traits traitsOf(const LeastSquares& function, double lowering) {
  const Forward& forward = *function.forward;
  const Spectrum curvature = function.curvature();
  return {.cocoercivity = 1 / (curvature.highest - lowering),
          .monotonicity = curvature.lowest - lowering,
          .gradient = true,
          .hasApply = true,
          .hasResolvent = true,
          .hasValue = true,
          .offset = function.dataSize,
          .roundoff = forward.roundoff,
          .applyCost = forward.gramCost,
          .resolventCost = forward.solveCost,
          .batched = forward.batchSize > 1,
          .provenance = function.provenance()};
}

}  // namespace

LeastSquares::LeastSquares(std::shared_ptr<Forward> a, Vec z, double ridgeWeight, Tilt left)
    : forward(std::move(a)), data(Vector::share(z)), ridge(ridgeWeight), tilt(std::move(left)) {
  const bool isData = forward->identity && tilt.slope == nullptr;
  backProjection = isData ? Vector::share(data) : createArgument(forward->matrix);
  if (!isData) check(MatMultTranspose(forward->matrix, data, backProjection));
  if (tilt.slope != nullptr) combine(backProjection, 1, backProjection, 1, tilt.slope);
  dataSize = std::sqrt(forward->spectrum.highest) * norm(data) + tilt.size;
}

// A ridge is proven, which is worth more than what an estimate would add to it.
Spectrum LeastSquares::curvature() const {
  return {forward->spectrum.lowest + (ridge > 0 ? ridge : forward->estimatedLowest),
          forward->spectrum.highest + ridge};
}

Provenance LeastSquares::provenance() const {
  return ridge == 0 && forward->estimatedLowest > 0 ? Provenance::estimated : Provenance::proven;
}

LeastSquaresTerm::LeastSquaresTerm(std::shared_ptr<LeastSquares> function, double lowering)
    : Term(traitsOf(*function, lowering)),
      function_(std::move(function)),
      ridge_(function_->ridge - lowering) {}

void LeastSquaresTerm::apply(Vec x, Vec out) {
  function_->forward->gram(x, out);
  combine(out, 1, out, -1, function_->backProjection);
  if (ridge_ != 0) combine(out, 1, out, ridge_, x);
}

void LeastSquaresTerm::resolvent(double tau, Vec x, Vec out) {
  Vec side = ensureLike(function_->work, x);
  combine(side, 1, x, tau, function_->backProjection);
  function_->forward->solve(1 + tau * ridge_, tau, side, out, inner_);
}

double LeastSquaresTerm::value(Vec x) {
  const double misfit = function_->forward->misfit(x, function_->data);
  const Tilt& tilt = function_->tilt;
  return (misfit + (ridge_ != 0 ? ridge_ * dot(x, x) : 0)) / 2 + tilt.level -
         (tilt.slope != nullptr ? dot(tilt.slope, x) : 0);
}

}  // namespace cosplit
