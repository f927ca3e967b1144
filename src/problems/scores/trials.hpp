#pragma once

#include <memory>
#include <optional>

#include "problems/scores/hold_out.hpp"
#include "problems/scores/score.hpp"

namespace cosplit {

/// Scores penalties by loose solves on a sample. A score depends on the penalty alone: not on
/// earlier trials, nor on the rank count. Calls are collective on the sample's group.
class Trials {
 public:
  struct Options {
    Score score = Score::heldOut;
    std::int64_t noiseLength = 1;
    /// For SURE: the deviation of the noise, and the number of values that it sums over.
    double sigma = 0;
    double values = 1;
    /// For PSNR.
    double peak = 1;
  };

  Trials(std::shared_ptr<const Sample> sample, const Options& options);
  Trials(const Trials&) = delete;
  Trials& operator=(const Trials&) = delete;
  ~Trials();

  /// NaN if the sample is too small to tell.
  [[nodiscard]] double at(Penalty penalty) const { return *at(penalty, false); }
  /// Nothing if it is `interruptible` and a signal came.
  [[nodiscard]] std::optional<double> at(Penalty penalty, bool interruptible) const;

  /// By how much two scores near this one may differ by chance.
  [[nodiscard]] double chanceAt(double score) const;

 private:
  struct Fold;

  /// Adds a fold's sum, and the number of its terms. False if it was interrupted.
  bool addTo(std::span<double, 2> sums, const Fold& fold, Penalty penalty,
             bool interruptible) const;

  std::shared_ptr<const Sample> sample_;
  Options options_;
  HoldOut holdOut_;
  /// Each is empty on the ranks that leave it to another.
  std::vector<Fold> folds_;
  double scored_ = 0;
};

}  // namespace cosplit
