#include "solver/methods/normal_equations.hpp"

#include <algorithm>
#include <numeric>

#include "petsc/conjugate_gradients.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "terms/views.hpp"

namespace cosplit {

NormalEquations::NormalEquations(std::vector<Summand> summands, Vec model)
    : summands_(std::move(summands)) {
  if (std::ranges::none_of(summands_, &Summand::map)) return;
  matrix_ = createSquareShell(model, [this](Vec x, Vec out) {
    check(VecZeroEntries(out));
    for (std::size_t i = 0; i < summands_.size(); ++i)
      addTransposed(summands_[i], penalties_[i], imageUnder(summands_[i].map, x), out);
  });
  solver_ = createConjugateGradients(matrix_, PCNONE);
}

// The last solution misses by about a step of the iteration, so a share of that is an error that
// vanishes with the steps.
void NormalEquations::solve(std::span<const double> penalties, Vec side, Vec x) {
  if (matrix_ == nullptr)
    return combine(x, 1 / std::reduce(penalties.begin(), penalties.end()), side, 0, side);
  const bool fresh = last_ == nullptr || !std::ranges::equal(penalties, penalties_);
  penalties_.assign(penalties.begin(), penalties.end());
  const Vector miss = duplicate(side);
  check(MatMult(matrix_, ensureLike(last_, side), miss));
  combine(miss, 1, side, -1, miss);
  // Under the rounding of the side, a singular system has no solution.
  const double floor =
      std::max(8 * PETSC_MACHINE_EPSILON * norm(side), std::numeric_limits<double>::min());
  check(KSPSetTolerances(solver_, fresh ? 1e-12 : 1e-4, floor, PETSC_DEFAULT, PETSC_DEFAULT));
  check(KSPSolve(solver_, miss, x));
  combine(last_, 1, last_, 1, x);
  check(VecCopy(last_, x));
}

}  // namespace cosplit
