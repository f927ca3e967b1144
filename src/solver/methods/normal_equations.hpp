#pragma once

#include <petscksp.h>

#include "cosplit/summation.hpp"

namespace cosplit {

/// Solves (Σ γ_i·K_iᵀK_i)·x = side, by conjugate gradients from the last solution.
class NormalEquations {
 public:
  NormalEquations(std::vector<Summand> summands, Vec model);
  NormalEquations(const NormalEquations&) = delete;
  NormalEquations& operator=(const NormalEquations&) = delete;

  void solve(std::span<const double> penalties, Vec side, Vec x);

 private:
  std::vector<Summand> summands_;
  std::vector<double> penalties_;
  Matrix matrix_;
  Handle<KSP, KSPDestroy> solver_;
  Vector last_;
};

}  // namespace cosplit
