// A Split whose problem is given piece by piece, as C gives it, and built when it is needed.
#pragma once

#include <array>

#include "c/object.hpp"
#include "cosplit/cosplit.h"
#include "cosplit/job.hpp"
#include "cosplit/terms.hpp"
#include "operators/spectrum/monotone.hpp"

namespace cosplit::c {

struct Piece {
  Callbacks callbacks{};
  Matrix matrix{};
  Vector side{};
  Matrix map{};
  KnownConstants known{};
  /// Those proven for `matrix` when it had the state `stateOfConstants`.
  std::optional<MatrixConstants> constants{};
  PetscObjectState stateOfConstants = 0;

  [[nodiscard]] bool empty() const {
    return matrix == nullptr && !callbacks.apply && !callbacks.resolvent;
  }
};

inline constexpr Outcome unsolved{.errorBound = unbounded, .objectiveBound = unbounded};

class Solver {
 public:
  explicit Solver(MPI_Comm comm);
  /// `lenders` are the objects whose values the job has borrowed.
  Solver(std::shared_ptr<const Job> job, std::shared_ptr<const void> lenders);

  /// The term, for changing it. The problem will be built anew.
  Piece& piece(SplitTerm term);
  /// The same, to give it a matrix or else functions. If it had the other kind, only its map stays.
  Piece& piece(SplitTerm term, bool withMatrix);
  void setLayout(Vec x);
  /// The layout of x is then taken from a matrix.
  void forgetLayout() { layout_ = {}; }
  void setPrefix(const std::string& prefix);

  /// `ready` builds the problem first if that is out of date; `split` does not.
  Split& ready();
  Split& split() { return split_; }
  /// Whether `ready` has all that it needs.
  [[nodiscard]] bool complete() const;
  KSP ksp(SplitTerm term);
  void solve(Vec x);
  /// Of the solve under way or the last one, which later changes leave as it is.
  [[nodiscard]] const Outcome& outcome() const { return solving_ ? split_.outcome() : last_; }
  /// `ready`, unless that would wipe out a finished solve or a piece is missing.
  Split& toLookAt();
  [[nodiscard]] bool isOfJob() const { return job_ != nullptr; }

  /// What SplitGetType last gave out.
  std::string type = "auto";

 private:
  [[nodiscard]] std::vector<PetscObjectState> states() const;
  std::shared_ptr<Term> termOf(Piece& piece);
  Problem build();

  std::shared_ptr<const void> lenders_;
  std::shared_ptr<const Job> job_;
  Split split_;
  MPI_Comm comm_ = MPI_COMM_NULL;
  std::string prefix_;
  bool solving_ = false;
  Outcome last_ = unsolved;
  std::array<Piece, 3> pieces_;
  Vector layout_;
  /// The states of the matrices and sides when the problem was built; nothing if it has to be.
  std::optional<std::vector<PetscObjectState>> built_;
  /// Those that the user has been given, by TermSide.
  std::array<KspHandle, 3> ksps_;
};

}  // namespace cosplit::c

struct _p_Split : cosplit::c::Object<cosplit::c::Solver> {};
