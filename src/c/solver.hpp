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
  Callbacks callbacks;
  Matrix matrix;
  Vector side;
  Matrix map;
  KnownConstants known;
  /// Of the matrix in that state.
  std::optional<MatrixConstants> constants;
  PetscObjectState stateOfConstants = 0;

  [[nodiscard]] bool empty() const {
    return matrix == nullptr && !callbacks.apply && !callbacks.resolvent;
  }
};

class Solver {
 public:
  explicit Solver(MPI_Comm comm);
  /// `lenders` are the objects whose values the job has borrowed.
  Solver(std::shared_ptr<const Job> job, std::shared_ptr<const void> lenders);

  /// To change it.
  Piece& piece(SplitTerm term);
  void setLayout(Vec x);
  void setPrefix(const std::string& prefix);

  /// With its problem, and without.
  Split& ready();
  Split& split() { return split_; }
  /// Whether `ready` has all that it needs.
  [[nodiscard]] bool complete() const;
  KSP ksp(SplitTerm term);

  /// What SplitGetType last gave out.
  std::string type = "auto";

 private:
  [[nodiscard]] std::vector<PetscObjectState> states() const;
  std::shared_ptr<Term> termOf(Piece& piece);
  Problem build();

  std::shared_ptr<const void> lenders_;
  std::shared_ptr<const Job> job_;
  Split split_;
  std::string prefix_;
  std::array<Piece, 3> pieces_;
  Vector layout_;
  /// Those of the matrices and sides in the problem; nothing if it has to be built.
  std::optional<std::vector<PetscObjectState>> built_;
  /// Those that the user has been given, by TermSide.
  std::array<KspHandle, 3> ksps_;
};

}  // namespace cosplit::c

struct _p_Split : cosplit::c::Object<cosplit::c::Solver> {};
