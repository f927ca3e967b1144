#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "cosplit/terms.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "terms/matrix_term.hpp"
#include "terms/views.hpp"

namespace cosplit {
namespace {

class CallbackTerm final : public Term {
 public:
  explicit CallbackTerm(Callbacks callbacks, std::optional<Kink> kink = {})
      : Term({.cocoercivity = callbacks.cocoercivity,
              .monotonicity = callbacks.monotonicity,
              .gradient = callbacks.gradient,
              .hasApply = static_cast<bool>(callbacks.apply),
              .hasResolvent = static_cast<bool>(callbacks.resolvent),
              .hasValue = static_cast<bool>(callbacks.value),
              .offset = notMeasured,
              .kink = kink}),
        callbacks_(std::move(callbacks)) {}

  void apply(Vec x, Vec out) override {
    callbacks_.apply ? callbacks_.apply(x, out) : Term::apply(x, out);
  }
  void resolvent(double tau, Vec x, Vec out) override {
    callbacks_.resolvent ? callbacks_.resolvent(tau, x, out) : Term::resolvent(tau, x, out);
  }
  double value(Vec x) override { return callbacks_.value ? callbacks_.value(x) : Term::value(x); }

  [[nodiscard]] const Callbacks& callbacks() const { return callbacks_; }

 private:
  Callbacks callbacks_;
};

}  // namespace

std::shared_ptr<Term> makeTerm(Callbacks callbacks) {
  return std::make_shared<CallbackTerm>(std::move(callbacks));
}

std::shared_ptr<Term> makeTerm(Mat matrix, Vec side, const KnownConstants& known) {
  PetscInt rows = 0;
  PetscInt columns = 0;
  check(MatGetSize(matrix, &rows, &columns));
  if (rows != columns)
    throw InputError(fmt::format("a term needs a square matrix, not {}x{}", rows, columns));
  return std::make_shared<MatrixTerm>(matrix, side,
                                      constantsOf(matrix, "the matrix", known.cocoercivity,
                                                  known.monotonicity, known.optionsPrefix));
}

Problem makeProblem(std::shared_ptr<Term> a, std::shared_ptr<Term> b, Vec start) {
  const auto* own = dynamic_cast<const CallbackTerm*>(b.get());
  if (a && own != nullptr && own->traits().cocoercivity == 0 && own->traits().hasResolvent) {
    // The gradient rates at a kink ask nothing of B. Nothing is known of its slope.
    const Traits& smooth = a->traits();
    if (!smooth.gradient || !own->traits().gradient ||
        !(smooth.cocoercivity * smooth.monotonicity > 0)) {
      Summation sum;
      sum.add({std::move(a)});
      sum.add({std::move(b)});
      return makeProblem(std::move(sum), start);
    }
    b = std::make_shared<CallbackTerm>(own->callbacks(), Kink{unbounded, 0, smooth.cocoercivity});
  }
  const auto* first = dynamic_cast<const MatrixTerm*>(a.get());
  const auto* second = dynamic_cast<const MatrixTerm*>(b.get());
  Splitting splitting{"A + B", std::move(a), std::move(b)};
  if (first != nullptr && second != nullptr) splitting.sum = first->plus(*second);
  return {.splittings = {std::move(splitting)}, .start = Vector::share(start)};
}

Problem makeProblem(std::shared_ptr<Term> a, std::shared_ptr<Term> b, std::shared_ptr<Term> c,
                    Vec start) {
  Summation summation;
  for (std::shared_ptr<Term>* term : {&c, &a, &b}) summation.add({std::move(*term)});
  return makeProblem(std::move(summation), start);
}

Problem makeProblem(Summation summation, Vec start) {
  const std::vector<Summand>& summands = summation.summands();
  if (summands.size() < 2) throw InputError("a sum needs at least two summands");
  if (!summation.solve && std::ranges::any_of(summands, &Summand::inSolve))
    throw InputError("a summand that stays in the solve needs Summation::solve");
  for (const Summand& summand : summands) {
    if (summand.map == nullptr || start == nullptr) continue;
    if (anyOver(commOf(start), localSizeOf(createArgument(summand.map)) != localSizeOf(start)))
      throw InputError("the map of a summand must take vectors that are laid out as the start");
  }
  return {.splittings = {viewsOf(std::make_shared<Summation>(std::move(summation)))},
          .start = Vector::share(start)};
}

}  // namespace cosplit
