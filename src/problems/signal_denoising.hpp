#pragma once

#include <memory>

#include "operators/gradient.hpp"
#include "problems/limits.hpp"
#include "terms/duality_gap.hpp"
#include "terms/fidelity.hpp"

namespace cosplit {

/// Minimises ½‖x − z‖² + χ·Σ φ_μ((x_{n+1} − x_n)/2), for a signal z in any layout.
class SignalDenoising final : public Model {
 public:
  /// With an `anchor`, the penalty is that of x + anchor.
  explicit SignalDenoising(Vec signal, Vec anchor = nullptr);

  [[nodiscard]] Problem at(Penalty penalty) const override;
  [[nodiscard]] bool hasDegreesOfFreedom() const override { return true; }
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override;

 private:
  std::shared_ptr<Observation> data_;
  std::shared_ptr<Analysis> allPairs_;
  std::shared_ptr<Analysis> evenPairs_;
  std::shared_ptr<Analysis> oddPairs_;
  std::shared_ptr<Gradient> gradient_;
  std::shared_ptr<const DualityGap::Fit> fit_;
};

}  // namespace cosplit
