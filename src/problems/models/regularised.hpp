// A loss, an operator and a prior, as a job asks for them.
#pragma once

#include <memory>
#include <optional>

#include "arrays/spacing.hpp"
#include "cosplit/boundary.hpp"
#include "cosplit/job_spec.hpp"
#include "operators/forward.hpp"
#include "operators/grid/convolution.hpp"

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

  /// How many channels a group of the prior spans.
  [[nodiscard]] std::size_t coupledChannels() const {
    return prior.couple == Coupling::none ? 1
                                          : static_cast<std::size_t>(unknown.channels / pictures);
  }
  [[nodiscard]] bool hasOperator() const { return forward || blur; }
};

}  // namespace cosplit
