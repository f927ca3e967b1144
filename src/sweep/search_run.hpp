#pragma once

#include "sweep/sweep_job.hpp"

namespace cosplit {

/// The search of one item, a trial at a time. Calls are collective.
class SearchRun {
 public:
  /// It goes on after the trials that were `made`.
  SearchRun(const ItemModel& item, std::vector<Trial> made);

  /// Makes one more trial, unless a signal stops it, or finds the choice.
  void advance();

  [[nodiscard]] const std::optional<Penalty>& choice() const { return choice_; }
  [[nodiscard]] const std::vector<Trial>& trials() const { return made_; }
  /// Roughly.
  [[nodiscard]] double shareDone() const;

 private:
  SearchSpace space_;
  std::unique_ptr<Trials> scores_;
  std::vector<Trial> made_;
  std::optional<Penalty> choice_;
};

}  // namespace cosplit
