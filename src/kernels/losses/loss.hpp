// A loss ℓ(t), for a value t of the model and one z of the data. Each file beside this one has the
// formulas of one, and all.hpp lists them.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace cosplit::kernels {

struct LossFacts {
  std::string_view name;
  /// Bounds on ℓ″.
  double leastCurvature = 0;
  double mostCurvature = 0;
  /// Whether it takes -loss_scale.
  bool scaled = false;
  /// Whether z and t must be at least 0. Otherwise it depends on t − z alone.
  bool counts = false;
  /// Whether an outlier pulls no harder than any other value that is far off.
  bool robust = false;
};

/// Values of the data, for Σ w·ℓ. The weights may be null for all 1.
struct Samples {
  const double* data = nullptr;
  const double* weights = nullptr;
  std::size_t count = 0;
  double scale = 0;
};

/// Scalar loops over the samples. A dual variable lies in the range of w·ℓ′.
class Loss {
 public:
  Loss(const LossFacts& given, std::size_t place) : facts(given), index(place) {}
  virtual ~Loss() = default;

  /// About ℓ″, for noise of that deviation on data of that level.
  [[nodiscard]] virtual double typicalCurvature(double deviation, double level,
                                                double scale) const = 0;
  [[nodiscard]] virtual double value(const Samples& samples, const double* t) const = 0;
  virtual void slope(const Samples& samples, const double* t, double* dual) const = 0;
  virtual void resolvent(const Samples& samples, double step, const double* s, double* t) const = 0;
  /// The least number by which the dual variables must be divided to lie in that range.
  [[nodiscard]] virtual double dualGauge(const Samples& samples, const double* dual) const = 0;
  /// Σ w·ℓ(t) + (w·ℓ)*(y) − y·t for y = share·dual, without cancellation.
  [[nodiscard]] virtual double gap(const Samples& samples, const double* t, const double* dual,
                                   double share) const = 0;

  const LossFacts facts;
  /// Its place in `losses`.
  const std::size_t index;
};

std::span<const Loss* const> losses();

/// It must be one of them.
const Loss& lossNamed(std::string_view name);

}  // namespace cosplit::kernels
