// A loss, an operator and a prior, as a job asks for them.
#pragma once

#include <memory>
#include <optional>

#include "arrays/spacing.hpp"
#include "cosplit/boundary.hpp"
#include "cosplit/job_spec.hpp"
#include "operators/forward.hpp"
#include "operators/grid/convolution.hpp"
#include "operators/prior_matrix.hpp"

namespace cosplit {

struct Blurring {
  Kernel kernel;
  Boundary boundary = Boundary::periodic;
  /// For that boundary only.
  std::shared_ptr<Convolution> periodic{};
};

struct LossOptions {
  std::string name = "squares";
  double scale = 0;
};

/// Where `auto` takes a direct solver, if there is one. With `only`, no iteration will run at all,
/// and their steps need not be tuned.
enum class DirectUse : std::uint8_t { only, always, atKinks, never };

/// Σ w·ℓ(Ax, z) + (ridge/2)·‖x‖² plus a prior, over arrays of the shape `unknown` within bounds.
struct Regularised {
  /// z, with NaN where a value is missing.
  Array data;
  Shape unknown;
  bool mayHaveGaps = true;
  /// Null for the identity, and for a blur that is not periodic.
  std::shared_ptr<Forward> forward{};
  std::optional<Blurring> blur{};
  double ridge = 0;
  PriorSpec prior{};
  /// Null for all 1. Where one is 0, the data is NaN.
  Vector weights{};
  Spacing spacing{};
  LossOptions loss{};
  double lower = -unbounded;
  double upper = unbounded;
  DirectUse direct = DirectUse::always;
  /// The channels may be those of that many pictures, one after the other.
  std::int64_t pictures = 1;
  /// L, if the prior is a matrix.
  std::shared_ptr<PriorMatrix> priorMatrix{};
  /// The norm of a plane that was taken off the data, and will be added to the solution.
  double tiltNorm = 0;

  /// How many channels a group of the prior spans.
  [[nodiscard]] std::size_t coupledChannels() const {
    return prior.couple == Coupling::none ? 1
                                          : static_cast<std::size_t>(unknown.channels / pictures);
  }
  [[nodiscard]] bool hasOperator() const { return forward || blur; }
  /// Whether the operator or the prior is a matrix, which fits no part of the data.
  [[nodiscard]] bool hasMatrix() const { return (forward && !blur) || priorMatrix; }
  /// The L that the user gave, over that of the Analysis.
  [[nodiscard]] double gainOfPrior() const { return priorMatrix ? priorMatrix->gain() : 1; }
};

/// The same problem on other data of its shape.
Regularised withData(const Regularised& problem, Vector values, Vector weights);

}  // namespace cosplit
