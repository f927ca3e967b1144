#pragma once

#include "io/result/header.hpp"
#include "io/result/record.hpp"
#include "job/data/problem_setup.hpp"
#include "problems/scores/trials.hpp"
#include "problems/scores/whiteness.hpp"

namespace cosplit {

/// The scores of one item. What they need is made on first use. Calls are collective.
class ItemScores {
 public:
  ItemScores(const JobSpec& spec, const ProblemSetup& setup, std::shared_ptr<const Model> model);

  /// Why that score cannot be had, or nothing.
  [[nodiscard]] std::string_view obstacleTo(Score score) const;
  /// Null unless it is a built-in problem with a prior.
  [[nodiscard]] const Regularised* problem() const { return problem_.get(); }

  /// That which held-out values come from. It needs a `problem`.
  const Sample& sample();
  /// In values of the data.
  std::int64_t noiseLength();
  /// The deviation of the noise: `estimate`, which goes by the differences of neighbours, unless
  /// they hide most of it.
  double noiseFrom(double estimate);
  /// Whether the data has finer detail than its blur and white noise would leave. It is known once
  /// the noise length is.
  [[nodiscard]] bool misfits() const { return misfits_; }

  /// `sigma` is the deviation of the noise.
  std::unique_ptr<Trials> createTrials(Score score, double sigma);
  /// Adds the scores that `contents` has. That of a search is the one of its trial.
  void addTo(Record& record, const Contents& contents, double sigma, Penalty penalty, Vec solution);

 private:
  /// Whether held-out values are predicted best with next to no penalty.
  bool predictsNoise();
  [[nodiscard]] double sureAt(Penalty penalty, Vec solution, const Record& record,
                              double sigma) const;

  std::shared_ptr<const Regularised> problem_;
  std::shared_ptr<const Model> model_;
  Vector truth_;
  Vector data_;
  Vector weights_;
  std::optional<Whiteness> whiteness_;
  std::optional<double> sigma_;
  std::optional<std::int64_t> noiseLength_;
  bool misfits_ = false;
  std::shared_ptr<const Sample> sample_;
  std::unique_ptr<Trials> heldOut_;
};

}  // namespace cosplit
