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

/// A stage whose kernel moves one line. To measure a step, it moves copies.
class LineStage : public Stage {
 public:
  LineStage(const GridObjective& objective, std::size_t components)
      : grid_(objective.grid()),
        width_(grid_.width()),
        size_(grid_.lines() > 0 ? components * width_ : 0),
        out_(size_) {}

  void begin(kernels::Move move, Vec x, Vec /*state*/) override { prepare(move_ = move, x); }
  void addLine(std::size_t line, const double* x, double* state, double* side) override;
  StepNorms stepNorms(double penalty, Vec x, Vec state, bool withParts) override;

 protected:
  virtual void prepare(kernels::Move /*move*/, Vec /*x*/) {}
  /// `x` is this rank's whole, and `state` that of the line.
  virtual void advance(std::size_t line, kernels::Move move, const double* x, double* state,
                       double* out) = 0;

  const PeriodicGrid& grid_;
  const std::size_t width_;
  const std::size_t size_;
  kernels::Move move_;
  std::vector<double> out_;
};

/// The line of A·x, valid until the next call. Null where A is the identity.
using ImageLines = std::function<const double*(std::size_t line)>;

/// With `image`, it adds γ·(2v − s) itself, to which Aᵀ is still to be applied.
std::unique_ptr<Stage> createLossStage(const GridObjective& objective, ImageLines image);
std::unique_ptr<Stage> createBoxStage(const GridObjective& objective);
/// For a term without a map whose resolvent ties lines together.
std::unique_ptr<Stage> createWholeStage(const GridObjective& objective, Term& term);

}  // namespace cosplit
