#pragma once

#include "solver/certificates.hpp"

namespace cosplit {

/// The certificates of one solve. It asks those that rest on no estimate, and takes the best.
class Prover {
 public:
  Prover(const Problem& problem, const Splitting& splitting, const Guarantee& guarantee);

  void add(std::shared_ptr<Certificate> certificate);

  /// Whether any can, at a price or not.
  [[nodiscard]] bool boundsError() const;
  [[nodiscard]] bool boundsObjective() const;

  [[nodiscard]] bool needsEstimate() const;

  /// Without an estimate, only those that need none are asked.
  [[nodiscard]] Bounds prove(const Measurement& now, Estimate estimate = {}) const;

  /// As in Certificate.
  [[nodiscard]] Certificate::Trimmed trimmed() const;

  /// The bounds for a point that lies within `rounding` of the estimate.
  [[nodiscard]] Bounds widened(const Bounds& bounds, double rounding, double objective) const;

 private:
  Certificates certificates_;
  Kink regularity_;
};

}  // namespace cosplit
