#pragma once

#include <memory>

#include "operators/gradient.hpp"
#include "problems/exact_signal.hpp"
#include "problems/restoration.hpp"
#include "terms/fidelity.hpp"

namespace cosplit {

/// Minimises ½Σ w_n·(x_n − z_n)² + χ·Σ φ_{μ·h_n}((x_{n+1} − x_n)/2), for a signal z in any layout.
class SignalDenoising final : public Model {
 public:
  /// With an `anchor`, the penalty is that of x + anchor, and there is no direct solver. With
  /// `gaps`, some values are NaN.
  explicit SignalDenoising(Vec signal, Vec anchor = nullptr, const Sampling& sampling = {},
                           bool gaps = false);

  [[nodiscard]] Problem at(Penalty penalty) const override;
  [[nodiscard]] bool hasDegreesOfFreedom() const override { return true; }
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override;

 private:
  [[nodiscard]] std::vector<Splitting> splittingsAt(Penalty penalty,
                                                    const std::shared_ptr<Term>& prior) const;

  std::shared_ptr<Analysis> allPairs_;
  std::shared_ptr<Analysis> evenPairs_;
  std::shared_ptr<Analysis> oddPairs_;
  std::shared_ptr<Gradient> gradient_;
  /// Null with gaps or weights. Without them, `fit_` has no function.
  std::shared_ptr<Observation> data_;
  DataFit fit_;
  std::shared_ptr<const ExactSignal> exact_;
};

}  // namespace cosplit
