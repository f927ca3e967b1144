// What a batch needs beyond one problem. Calls are collective.
#pragma once

#include "job/problem_setup.hpp"
#include "sweep/assignment.hpp"

namespace cosplit {

/// A first look at each item.
struct ItemSurvey {
  explicit ItemSurvey(JobData& job);

  /// Of those above 0; all 0 if there is none.
  struct NoiseRange {
    double least = 0;
    double median = 0;
    double most = 0;
  };
  [[nodiscard]] NoiseRange noiseRange() const;

  /// NaN for an item whose values are bad.
  std::vector<double> noise;
  /// All items, the most typical first: without gaps, and near the median noise.
  std::vector<std::size_t> ranking;
};

/// Lets `job` make the subject of any item by `create`, and write their inputs.
void addItems(Assignment& job, const std::shared_ptr<JobData>& data,
              std::function<Subject(std::size_t item)> create);

}  // namespace cosplit
