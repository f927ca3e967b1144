#pragma once

#include "cosplit/handle.hpp"
#include "cosplit/inner_prefix.hpp"

namespace cosplit {

/// Whether MᵀM of a sparse matrix is small enough to form. Collective.
bool hasAffordableGram(Mat sparse);

/// Solves with LᵀL for a sparse L of any rank and a norm near 1. It refines the solution by L
/// itself, since LᵀL has lost half of the digits. Calls are collective.
class GramSolver {
 public:
  explicit GramSolver(Mat sparse) : matrix_(Matrix::share(sparse)) {}

  /// The part of x that L takes to 0.
  void projectOnNull(Vec x, Vec out);
  /// The least u with Lᵀu = side, as far as there is one.
  void findPreimage(Vec side, Vec u);

 private:
  void setUp();
  /// About (LᵀL)⁺·side.
  Vector solveRoughly(Vec side);

  Matrix matrix_;
  /// Each rank has a whole factorisation of LᵀL + shift·I. Where that would take too long, the
  /// shift is 0, and conjugate gradients run on all.
  double shift_ = 0;
  KspHandle solver_;
};

}  // namespace cosplit
