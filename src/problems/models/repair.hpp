// Dual variables give a bound only if their forces cancel exactly: Aᵀr + Lᵀu + b = 0. These make
// them do so, by changing r and u. Calls are collective.
#pragma once

#include "problems/models/grid_objective.hpp"

namespace cosplit {

/// Those of the loss, of the prior, and of the box if there is one.
struct Duals {
  Vector r;
  Vector u;
  Vector b;
};

/// Aᵀr + b
Vector forcesAgainstPrior(const GridObjective& scene, const Duals& duals);

/// Dᵀu can cancel any forces that sum to 0 in each channel. This makes them do so, by changing r.
void cancelSums(const GridObjective& scene, Duals& duals);

/// Changes u by as little as cancels `forces`, by a cosine transform.
void cancelByDifferences(const GridObjective& scene, Transform& cosines, Vec forces, Vec u);

/// Wavelets cannot cancel forces on the coefficients without a weight. This changes r by as little
/// as leaves no more than `negligible` of them, by conjugate gradients, if it can.
void cancelFreeCoefficients(const GridObjective& scene, const CanvasWavelet& prior,
                            double negligible, Duals& duals);

}  // namespace cosplit
