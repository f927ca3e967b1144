// Every reason to stop.
#pragma once

#include "solver/forecast.hpp"
#include "solver/prover.hpp"
#include "solver/target.hpp"

namespace cosplit {

class Stopping {
 public:
  /// Collective.
  Stopping(const Problem& problem, const Splitting& splitting, const Guarantee& guarantee,
           const Tolerances& tolerances);

  [[nodiscard]] const Guarantee& guarantee() const { return guarantee_; }
  [[nodiscard]] Prover& prover() { return prover_; }

  /// The bounds for the output, given those for the estimate.
  [[nodiscard]] Bounds ofOutput(const Measurement& now, const Bounds& proven) const;

  /// Whether the certificates that need the estimate should be asked at the end of this block.
  [[nodiscard]] bool wantsEstimate(std::int64_t first, std::int64_t last) const;

  /// Whether they should be asked at the end of a solve, which takes several more vectors.
  [[nodiscard]] bool needsFinalCertificate(Reason reason) const;

  /// Whether the residual has fallen more slowly since `before` than the constants allow.
  [[nodiscard]] bool contradictsRate(const Measurement& now, const Measurement& before) const;

  /// The verdict on `now`, which then joins the trail. `pending` means go on.
  Reason judge(const Measurement& now, const Bounds& proven, Trail& trail) const;

  /// The last word on a solve that has ended for `reason`, once all certificates are heard.
  [[nodiscard]] Reason conclude(Reason reason, const Measurement& now, const Bounds& proven) const;

  /// At least 1: the iterations after the trail's last by which a verdict is due.
  [[nodiscard]] std::int64_t iterationsToGo(const Trail& trail) const;

  /// As in Estimate.
  [[nodiscard]] double objectiveGoal(const Measurement& now) const;
  [[nodiscard]] Shortfall shortfall(const Measurement& now, const Bounds& proven,
                                    const Trail& trail) const;
  [[nodiscard]] std::int64_t cap() const { return cap_; }

  /// What inner solves may add to the next steps without slowing the iteration.
  [[nodiscard]] double innerAccuracy(const Trail& trail) const;

 private:
  struct ResidualGoals {
    double length = 0;
    double gradient = 0;
  };

  [[nodiscard]] ResidualGoals residualGoals(const Measurement& now, const Trail& trail) const;
  [[nodiscard]] double largestResidual(ResidualGoals goals) const;
  [[nodiscard]] double objectiveShortfall(const Measurement& now, const Bounds& proven,
                                          bool atFloor = false) const;
  /// Whether the residual stands for a gap that nothing proves: see theory::forceOfGap.
  [[nodiscard]] bool guessesGap() const;
  /// Whether only the gap may end the solve well: at a kink, a small residual can hide a large one.
  [[nodiscard]] bool awaitsGap() const;
  [[nodiscard]] Reason verdictOnAccuracy(const Measurement& now, const Bounds& proven,
                                         const Trail& trail) const;
  [[nodiscard]] Reason verdictWithRate(const Measurement& now, double floor,
                                       const Trail& trail) const;
  [[nodiscard]] Reason verdictWithoutRate(const Measurement& now, const Bounds& proven,
                                          double floor, const Trail& trail) const;

  Guarantee guarantee_;
  Prover prover_;
  Target target_;
  std::int64_t cap_;
  double startNorm_;  // measured only without a rate
  double gradientScale_;
};

}  // namespace cosplit
