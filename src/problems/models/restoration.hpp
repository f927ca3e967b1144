#pragma once

#include "cosplit/shape.hpp"
#include "problems/models/limits.hpp"
#include "problems/models/roughness.hpp"
#include "terms/duality_gap.hpp"

namespace cosplit {

/// A least-squares function and a point to start from.
struct DataFit {
  std::shared_ptr<LeastSquares> function;
  Vector start;
  /// Whether it is ½‖x − z‖² and no more.
  bool plain = false;
  /// Where there is no operator: what a duality gap needs of it.
  std::shared_ptr<const DualityGap::Fit> entrywise;
  /// As in FitOptions.
  Vector anchor;
  std::shared_ptr<Roughness> roughness;
};

struct FitOptions {
  Tilt tilt{};
  /// Optional, for total variation: the prior is that of x + anchor.
  Vec anchor = nullptr;
  /// How far from 0 a gap may start.
  double limitInGaps = unbounded;
  /// Optional, without an operator: one above 0 for each value that is not missing.
  Vec weights = nullptr;
};

/// ½‖Ax − z‖² + (ridge/2)·‖x‖², without the rows where z is NaN. A null `forward` is the identity.
DataFit fitTo(const Array& data, std::shared_ptr<Forward> forward, double ridge,
              FitOptions options = {});

/// What the models on a DataFit share.
class Restoration : public Model {
 public:
  explicit Restoration(DataFit fit) : fit_(std::move(fit)) {}

  [[nodiscard]] bool hasDegreesOfFreedom() const override { return fit_.plain; }
  [[nodiscard]] std::size_t batchSize() const override { return fit_.function->forward->batchSize; }
  void runBatch() const override { fit_.function->forward->runBatch(); }

 protected:
  DataFit fit_;
};

/// The fit plus χ·Σ φ_μ(w_j·(Wx)_j), for an orthonormal W.
class WaveletRestoration final : public Restoration {
 public:
  WaveletRestoration(DataFit fit, Analysis wavelet)
      : Restoration(std::move(fit)), wavelet_(std::make_shared<Analysis>(std::move(wavelet))) {}

  [[nodiscard]] Problem at(Penalty penalty) const override;
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override;

 private:
  std::shared_ptr<Analysis> wavelet_;
};

}  // namespace cosplit
