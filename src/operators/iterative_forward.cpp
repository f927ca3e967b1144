#include "operators/iterative_forward.hpp"

#include <algorithm>
#include <cmath>

#include "operators/shifted_solver.hpp"
#include "operators/spectrum/eigenvalue.hpp"
#include "operators/spectrum/enclosure.hpp"
#include "petsc/matrices.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

class IterativeForward final : public Forward {
 public:
  IterativeForward(Mat a, std::optional<Spectrum> known) {
    matrix = Matrix::share(a);
    const double entries = entriesPerRow(a);
    roundoff = 2 + std::sqrt(entries);
    gramCost = 2 * entries;
    solveCost = 20 * gramCost;
    // Preconditioners and proofs need the entries.
    const Matrix normal =
        isShell(a) ? createSquareShell(createArgument(a), [this](Vec x, Vec out) { gram(x, out); })
                   : gramOf(a);
    if (known) {
      spectrum = *known;
    } else {
      boundSpectrum(normal);
    }
    solver_ = std::make_unique<ShiftedSolver>(normal, spectrum.lowest + estimatedLowest, true);
  }

  void setOptionsPrefix(const InnerPrefix& prefix) override { solver_->setOptionsPrefix(prefix); }
  KspHandle* innerKsp() override { return solver_->innerKsp(); }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& inner) override {
    solver_->solve(shift, scale, b, out, inner);
  }

 private:
  void boundSpectrum(Mat normal) {
    Enclosure enclosure(normal);
    // Forming AᵀA has rounded too.
    const double highest = enclosure.highest() * (1 + 1e-12);
    const Vector model = createArgument(matrix);
    const bool wide = sizeOf(createImage(matrix)) < sizeOf(model);
    spectrum = usable({wide ? 0 : enclosure.lowest(1e-6 * highest) - 1e-12 * highest, highest});
    if (wide || highest == 0 || spectrum.lowest > 0 || enclosure.sharp()) return;
    const Ritz low = smallestEigenvalue(
        model, [this](Vec x, Vec out) { gram(x, out); }, highest);
    if (low.converged) estimatedLowest = usable({low.value - low.residual, highest}).lowest;
  }

  std::unique_ptr<ShiftedSolver> solver_;
};

}  // namespace

std::shared_ptr<Forward> createIterativeForward(Mat matrix, std::optional<Spectrum> spectrum) {
  return std::make_shared<IterativeForward>(matrix, spectrum);
}

std::shared_ptr<Forward> withoutRows(const std::shared_ptr<Forward>& forward, Vec mask) {
  const Matrix masked = productOf(createMask(mask, mask)->matrix, forward->matrix);
  auto result = createIterativeForward(masked, Spectrum{0, forward->spectrum.highest});
  result->gramCost = forward->gramCost;
  result->solveCost = 20 * forward->gramCost;
  result->roundoff = std::max(result->roundoff, forward->roundoff);
  return result;
}

}  // namespace cosplit
