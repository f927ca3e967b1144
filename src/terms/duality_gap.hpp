#pragma once

#include "cosplit/certificate.hpp"
#include "terms/least_squares.hpp"
#include "terms/total_variation.hpp"

namespace cosplit {

/// The values between which a minimiser lies.
struct ValueRange {
  double lower = 0;
  double upper = 0;
  /// Optional: the box holds x + anchor.
  Vector anchor{};
};

/// The duality gap of ½Σ w_i·(x_i − z_i)² + h(Dx), where a weight is the ridge plus the value's
/// own, which is 0 if it is missing. It is the sum over the values of what each lacks of its own
/// optimality.
///
/// The dual variable is ∇h(Dy), which leaves h no share of the gap, or at a kink the method's.
/// With g = ∇f(y) + Dᵀu, a value with a
/// weight has g²/2w. One without would make the dual infeasible, but clamping to the range of the
/// data raises no term, so a minimiser lies in that box, and the value has the most that g·(y − x)
/// is there.
class DualityGap final : public Certificate {
 public:
  /// What the gaps of all points on one set of data share.
  struct Fit {
    /// Its gradient is all that is asked of it.
    std::shared_ptr<Term> term;
    double ridge = 0;
    /// The values' own weights, or null for all 1; the least, the least above 0, and the largest.
    Vector weights{};
    double least = 1;
    double leastPositive = 1;
    double most = 1;
    ValueRange box{};
  };

  DualityGap(std::shared_ptr<const Fit> fit, std::shared_ptr<TotalVariationTerm> prior);

  Bounds prove(const Measurement& now, Estimate estimate) override;

 private:
  std::shared_ptr<const Fit> fit_;
  std::shared_ptr<TotalVariationTerm> prior_;
};

}  // namespace cosplit
