#include "c/solver.hpp"

#include <algorithm>

#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "terms/matrix_term.hpp"

namespace cosplit::c {
namespace {

PetscObjectState stateOf(void* object) {
  PetscObjectState state = 0;
  if (object != nullptr) check(PetscObjectStateGet(static_cast<PetscObject>(object), &state));
  return state;
}

}  // namespace

Solver::Solver(MPI_Comm comm) : split_(comm), comm_(comm) {
  split_.setHistory(Schedule::thinning());
}

Solver::Solver(std::shared_ptr<const Job> job, std::shared_ptr<const void> lenders)
    : lenders_(std::move(lenders)),
      job_(std::move(job)),
      split_(job_->createSplit({job_->grid().chi.front(), job_->grid().mu.front()},
                               job_->grid().solvers.front())) {}

Piece& Solver::piece(SplitTerm term) {
  if (job_) throw InputError("this Split has the problem of a job, whose terms cannot be set");
  if (solving_) throw InputError("a callback cannot change the terms of its own solve");
  if (term != SPLIT_A && term != SPLIT_B && term != SPLIT_C)
    throw InputError("the term must be SPLIT_A, SPLIT_B or SPLIT_C");
  built_.reset();
  pieces_.at(term).constants.reset();
  return pieces_.at(term);
}

Piece& Solver::piece(SplitTerm term, bool withMatrix) {
  Piece& one = piece(term);
  if (!one.empty() && withMatrix != (one.matrix != nullptr)) one = {.map = std::move(one.map)};
  return one;
}

void Solver::setLayout(Vec x) {
  if (solving_) throw InputError("a callback cannot change or restart its own solve");
  if (job_ || (layout_ != nullptr && !anyOver(commOf(x), ownedRange(x) != ownedRange(layout_))))
    return;
  layout_ = duplicate(x);
  built_.reset();
}

void Solver::setPrefix(const std::string& prefix) {
  if (prefix == prefix_) return;
  prefix_ = prefix;
  split_.setOptionsPrefix(prefix);
  ksps_ = {};
}

bool Solver::complete() const {
  const auto hasMatrix = [](const Piece& one) {
    return one.matrix != nullptr || one.map != nullptr;
  };
  return job_ || (!pieces_[0].empty() && !pieces_[1].empty() &&
                  (layout_ != nullptr || std::ranges::any_of(pieces_, hasMatrix)));
}

std::vector<PetscObjectState> Solver::states() const {
  std::vector<PetscObjectState> all;
  for (const Piece& one : pieces_)
    all.insert(all.end(), {stateOf(one.matrix), stateOf(one.side), stateOf(one.map)});
  return all;
}

std::shared_ptr<Term> Solver::termOf(Piece& piece) {
  if (piece.matrix == nullptr) {
    piece.callbacks.cocoercivity = piece.known.cocoercivity.value_or(0);
    piece.callbacks.monotonicity = piece.known.monotonicity.value_or(0);
    return makeTerm(piece.callbacks);
  }
  const Vector image = createImage(piece.matrix);
  MPI_Comm comm = commOf(image);
  const auto differs = [&](Vec other) {
    return other != nullptr && anyOver(comm, ownedRange(other) != ownedRange(image));
  };
  if (differs(createArgument(piece.matrix)) || differs(piece.side) ||
      differs(piece.map != nullptr ? Vec{createImage(piece.map)} : Vec{layout_}))
    throw InputError("a term's matrix must be square, and laid out as its side and as x");
  // A new side alone leaves the proof as it is.
  if (anyOver(comm, !piece.constants || piece.stateOfConstants != stateOf(piece.matrix))) {
    piece.constants.reset();
    piece.constants = constantsOf(piece.matrix, "the matrix", piece.known.cocoercivity,
                                  piece.known.monotonicity, prefix_);
    piece.stateOfConstants = stateOf(piece.matrix);
  }
  return std::make_shared<MatrixTerm>(piece.matrix, piece.side, *piece.constants);
}

Problem Solver::build() {
  auto& [a, b, c] = pieces_;
  int relation = MPI_UNEQUAL;
  check(MPI_Comm_compare(comm_, commOf(layout_), &relation));
  if (relation != MPI_IDENT && relation != MPI_CONGRUENT)
    throw InputError("x and the matrices must lie on the ranks of the Split");
  if (std::ranges::none_of(pieces_, &Piece::map) && c.empty()) {
    const std::shared_ptr<Term> first = termOf(a);
    return makeProblem(first, termOf(b), layout_);
  }
  Summation sum;
  for (Piece& one : pieces_) {
    if (!one.empty()) sum.add({termOf(one), one.map});
  }
  return makeProblem(std::move(sum), layout_);
}

Split& Solver::ready() {
  if (job_ || solving_) return split_;
  if (!complete()) {
    throw InputError(
        pieces_[0].empty() || pieces_[1].empty()
            ? "SPLIT_A and SPLIT_B each need a matrix, or a function to apply, or a resolvent"
            : "call SplitSetSolution first; nothing else tells the size of x");
  }
  for (const Piece& one : pieces_) {
    Mat outermost = one.map != nullptr ? one.map : one.matrix;
    if (layout_ == nullptr && outermost != nullptr) layout_ = createArgument(outermost);
  }
  if (!anyOver(commOf(layout_), built_ != states())) return split_;
  built_.reset();
  split_.setProblem(build());
  built_ = states();
  const Splitting& splitting = split_.problem().splittings.front();
  const std::array terms{splitting.a, splitting.b, splitting.sum};
  for (std::size_t side = 0; side < terms.size(); ++side) {
    if (ksps_.at(side) == nullptr || !terms.at(side) || terms.at(side)->innerKsp() == nullptr)
      continue;
    split_.innerKsp(static_cast<TermSide>(side));
    check(KSPReset(ksps_.at(side)));
    *terms.at(side)->innerKsp() = KspHandle::share(ksps_.at(side));
  }
  return split_;
}

Split& Solver::toLookAt() {
  return complete() && split_.reason() == Reason::pending ? ready() : split_;
}

void Solver::solve(Vec x) {
  Vector before = Vector::share(layout_);
  setLayout(x);
  last_ = unsolved;
  const bool inPlace =
      std::ranges::any_of(pieces_, [&](const Piece& one) { return one.side == x; });
  const Vector solution = inPlace ? copyOf(x) : Vector::share(x);
  try {
    ready();
    solving_ = true;
    split_.solve(solution);
  } catch (...) {
    if (!std::exchange(solving_, false)) layout_ = std::move(before);
    throw;
  }
  solving_ = false;
  last_ = split_.outcome();
  if (inPlace) check(VecCopy(solution, x));
}

KSP Solver::ksp(SplitTerm term) {
  if (term != SPLIT_A && term != SPLIT_B && term != SPLIT_SUM)
    throw InputError("only SPLIT_A, SPLIT_B and SPLIT_SUM can have a KSP");
  const TermSide side = term == SPLIT_SUM ? TermSide::sum : static_cast<TermSide>(term);
  return ksps_.at(static_cast<std::size_t>(side)) = KspHandle::share(ready().innerKsp(side));
}

}  // namespace cosplit::c
