#pragma once

#include <map>

#include <memory>

#include "operators/difference.hpp"
#include "operators/gradient.hpp"
#include "problems/engines/exact_signal.hpp"
#include "problems/models/restoration.hpp"
#include "terms/fidelity.hpp"

namespace cosplit {

/// Minimises ½Σ w_n·(x_n − z_n)² + χ·Σ φ_{μ·h_n}((x_{n+1} − x_n)/2), for a signal z in any layout.
class SignalDenoising final : public Model {
 public:
  /// With an `anchor`, the penalty is that of x + anchor, and there is no direct solver. With
  /// `gaps`, some values are NaN. `onlyDirect` is as in Regularised.
  explicit SignalDenoising(Vec signal, Vec anchor = nullptr, const Sampling& sampling = {},
                           bool gaps = false, bool onlyDirect = false);

  [[nodiscard]] Problem at(Penalty penalty) const override;
  [[nodiscard]] bool hasDegreesOfFreedom() const override { return true; }
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override;

 private:
  /// Made on first use, since a kink needs none.
  [[nodiscard]] const std::shared_ptr<Analysis>& differences(Pairs pairs) const;
  [[nodiscard]] std::vector<Splitting> splittingsAt(Penalty penalty,
                                                    const std::shared_ptr<Term>& prior) const;

  Vector signal_;
  Vector anchor_;
  Spacing spacing_;
  mutable std::map<Pairs, std::shared_ptr<Analysis>> differences_;
  std::shared_ptr<Gradient> gradient_;
  /// Null with gaps or weights. Without them, `fit_` has no function.
  std::shared_ptr<Observation> data_;
  DataFit fit_;
  std::shared_ptr<const ExactSignal> exact_;
};

}  // namespace cosplit
