// The work of the fused admm on each summand's state, a line at a time.
#pragma once

#include "kernels/multipliers.hpp"
#include "problems/models/grid_objective.hpp"
#include "solver/balance.hpp"

namespace cosplit {

class Stage {
 public:
  virtual ~Stage() = default;

  /// Collective. Begins a move of the whole state, from that x.
  virtual void begin(kernels::Move move, Vec x, Vec state) = 0;
  /// Moves one line if `begin` has not, and adds γ·Kᵀ(2v − s) to that line of the side. Lines come
  /// in order.
  virtual void addLine(std::size_t line, const double* x, double* state, double* side) = 0;

  /// Collective. What a move would do; its two parts only `withParts`.
  virtual StepNorms stepNorms(double penalty, Vec x, Vec state, bool withParts) = 0;
};

/// The line of A·x, valid until the next call. Null where A is the identity.
using ImageLines = std::function<const double*(std::size_t line)>;

/// With `image`, it adds γ·(2v − s) itself, to which Aᵀ is still to be applied.
std::unique_ptr<Stage> createLossStage(const GridObjective& scene, ImageLines image);
std::unique_ptr<Stage> createVariationStage(const GridObjective& scene,
                                            const CanvasVariation& term);
std::unique_ptr<Stage> createBoxStage(const GridObjective& scene);
/// For a term without a map whose resolvent ties lines together.
std::unique_ptr<Stage> createWholeStage(const GridObjective& scene, Term& term);

}  // namespace cosplit
