#pragma once

#include "operators/gradient.hpp"
#include "problems/models/restoration.hpp"

namespace cosplit {

struct VariationOptions {
  double epsilon = 0;
  bool primalDual = false;
};

/// A fit plus χ·Σ φ_μ(|(Dx)_i|) + (ε/2)·‖Dx‖², for unknowns of `shape`.
class TotalVariation final : public Restoration {
 public:
  /// Throws InputError for the primal-dual form of a fit that is not strongly convex.
  TotalVariation(DataFit fit, const Shape& shape, VariationOptions options,
                 const Spacing& spacing = {});

  [[nodiscard]] Problem at(Penalty penalty) const override;
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override;

 private:
  std::shared_ptr<Gradient> gradient_;
  VariationOptions options_;
  std::shared_ptr<Forward> laplacian_;  // for the primal-dual form
};

}  // namespace cosplit
