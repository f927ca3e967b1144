#pragma once

#include <petscksp.h>

#include <string>

#include "operators/forward.hpp"

namespace cosplit {

/// Solves with shift·I + scale·M for a monotone M, by a KSP that takes the options under
/// `name`. The true residual bounds the error, whatever the user configures.
class ShiftedSolver {
 public:
  /// M may be a shell. ⟨x, Mx⟩ ≥ lowest·‖x‖².
  ShiftedSolver(Mat matrix, double lowest, bool symmetric, std::string name = "resolvent_");

  /// Makes the KSP afresh if the prefix is another. Throws InputError if an option is wrong.
  void setOptionsPrefix(const InnerPrefix& wanted);

  KspHandle* innerKsp() { return &solver_; }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& inner);

 private:
  void shiftTo(double shift, double scale);

  Matrix matrix_;
  double lowest_;
  bool symmetric_;
  bool assembled_;
  std::string name_;
  std::optional<InnerPrefix> prefix_;
  Matrix shifted_;
  KspHandle solver_;
  Vector residual_;
  Vector correction_;
  double shift_ = 0;
  double scale_ = 0;
};

}  // namespace cosplit
