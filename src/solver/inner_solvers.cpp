// The solvers inside a Split's terms, for users who configure them in code.
#include <array>
#include "cosplit/error.hpp"
#include "solver/split_data.hpp"
#include "terms/newton_sum.hpp"

namespace cosplit {

Term* Split::Data::termWithPrefix(TermSide side) const {
  const Splitting& chosen = splitting();
  const std::array sides{std::pair{chosen.a.get(), "a_"}, std::pair{chosen.b.get(), "b_"},
                         std::pair{chosen.sum.get(), "sum_"}};
  const auto [term, name] = sides.at(static_cast<std::size_t>(side));
  if (term != nullptr) term->setOptionsPrefix({prefix, name});
  return term;
}

KSP Split::innerKsp(TermSide side) {
  setUp();
  Term* term = data_->termWithPrefix(side);
  if (term != nullptr && term->innerKsp() != nullptr) return *term->innerKsp();
  throw InputError("that term has no KSP; only the resolvent of a matrix, or of two, has one");
}

SNES Split::innerSnes() {
  Splitting& chosen = data_->problem.splittings[choice().splitting];
  if (choice().type->needs.resolventOfSum && !chosen.embedding) {
    // The method would otherwise make one for each solve.
    if (!chosen.sum) {
      chosen.sum = createNewtonSum(*chosen.a, *chosen.b);
      data_->problem.onRequest.emplace_back(choice().type->name);
    }
    SNES solver = newtonSolverOf(*data_->termWithPrefix(TermSide::sum), data_->problem.start);
    if (solver != nullptr) return solver;
  }
  throw InputError("only the type ppa has a SNES, and only if a side is no matrix");
}

}  // namespace cosplit
