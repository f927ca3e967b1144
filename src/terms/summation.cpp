#include "cosplit/summation.hpp"

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "operators/spectrum/eigenvalue.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "terms/views.hpp"

namespace cosplit {
namespace {

double estimateNormSquared(Mat map) {
  const Vector image = createImage(map);
  return upperEstimate(largestEigenvalue(createArgument(map), [&](Vec x, Vec out) {
    check(MatMult(map, x, image));
    check(MatMultTranspose(map, image, out));
  }));
}

}  // namespace

void Summation::add(Summand summand) {
  if (!summand.term) throw InputError("a summand needs a term");
  for (const double value : {summand.normSquared, summand.penalty}) {
    if (!(value >= 0 && std::isfinite(value)))
      throw InputError("a summand's norm and penalty must be finite and at least 0");
  }
  provenance_ = std::max(provenance_, summand.term->traits().provenance);
  if (summand.map == nullptr) {
    summand.normSquared = 1;
  } else if (summand.normSquared == 0 && isShell(summand.map)) {
    summand.normSquared = estimateNormSquared(summand.map);
    provenance_ = Provenance::estimated;
  } else if (summand.normSquared == 0) {
    summand.normSquared = std::pow(normBound(sparseCopyOf(summand.map)), 2);
  }
  // Any number bounds the norm of a map that is zero.
  if (summand.normSquared == 0) summand.normSquared = 1;
  maps_.push_back(std::make_shared<Matrix>(Matrix::share(summand.map)));
  summands_.push_back(std::move(summand));
}

bool Summation::smooth() const {
  return std::ranges::all_of(
      summands_, [](const Summand& summand) { return summand.term->traits().cocoercivity > 0; });
}

double Summation::value(Vec x) const {
  return valueOf(summands_, x);
}

}  // namespace cosplit
