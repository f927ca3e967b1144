#pragma once

#include "cosplit/split.hpp"

namespace cosplit {

/// What the tolerances ask of an estimate, on the scale of one problem.
class Target {
 public:
  /// Collective. `kinked` is for an iteration on an objective that is not smooth.
  Target(const Tolerances& tolerances, const Problem& problem, bool kinked = false,
         const Summation* summation = nullptr);

  [[nodiscard]] const Tolerances& tolerances() const { return tolerances_; }
  [[nodiscard]] double spread() const { return spread_; }

  /// The scale that the relative tolerance goes by.
  [[nodiscard]] double scale(const Measurement& now) const;
  /// What adding the origin back adds to the error.
  [[nodiscard]] double outputRounding(const Measurement& now) const;

  /// The error to iterate for, before the origin is added.
  [[nodiscard]] double goal(const Measurement& now) const;
  /// The largest error of the output that counts as within the tolerance. Doubles hold y only so
  /// well, and that has to do as long as it is under `resolution`.
  [[nodiscard]] double admissible(const Measurement& now) const;
  /// The same once rounding has stopped the iteration. Outliers, or a peak over a flat ground, can
  /// put that floor above any share of the spread. So the tolerance may then go by ‖y − origin‖.
  /// Nor does a solution near 0 then tighten it.
  [[nodiscard]] double admissibleAtFloor(const Measurement& now) const;
  /// An error above this would show beside what varies in the data.
  [[nodiscard]] double resolution() const { return 1e-4 * spread_; }

  [[nodiscard]] bool watchesObjective() const { return objectiveShare_ > 0; }
  /// The excess over the minimum that is within the tolerance. NaN if none is.
  [[nodiscard]] double objectiveTolerance(const Measurement& now) const;
  /// How many times too large that bound is; NaN if nothing is asked of it. `atFloor`, where the
  /// iteration can do no more, the problem's scale no longer counts.
  [[nodiscard]] double objectiveShortfall(const Measurement& now, double bound,
                                          Certificate::Trimmed trimmed, bool atFloor) const;

 private:
  [[nodiscard]] double solutionNorm(const Measurement& now) const;
  [[nodiscard]] double tolerance(const Measurement& now) const;

  Tolerances tolerances_;
  double spread_;
  double originNorm_;
  double objectiveShare_;
  double objectiveScale_;
};

/// The tolerance on the objective, or its default.
double objectiveShare(const Tolerances& tolerances, bool kinked);

/// Whether nothing but the cap is to end the solve.
bool runsToCap(const Tolerances& tolerances);

/// The iterations after which theory promises the tolerance, for an error that starts as ‖x̂‖.
std::int64_t iterationsToTolerance(Rate rate, const Tolerances& tolerances);

std::int64_t iterationCap(Rate rate, const Tolerances& tolerances);

}  // namespace cosplit
