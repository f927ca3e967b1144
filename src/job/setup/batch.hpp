// What a batch needs beyond one problem. Calls are collective.
#pragma once

#include "job/data/problem_setup.hpp"
#include "job/setup/automatic_grid.hpp"
#include "sweep/sweep_job.hpp"

namespace cosplit {

/// A first look at each item.
struct ItemSurvey {
  explicit ItemSurvey(JobData& job);

  /// The deviation of the noise of each item; NaN for one whose values are bad.
  [[nodiscard]] std::vector<double> noise() const;
  /// For the header's note `noise`.
  [[nodiscard]] std::string describeNoise() const;

  /// Extends the grid to each item that has noise, and returns those that lie beyond `mostRatio`.
  std::vector<std::size_t> cover(AutomaticGrid& grid, double mostRatio) const;

  std::vector<DataScale> scales;
  /// All items, the most typical first: without gaps, and near the median noise.
  std::vector<std::size_t> ranking;
};

/// Lets `job` make the model of any item by `create`, and write their inputs.
void addItems(SweepJob& job, const std::shared_ptr<JobData>& data,
              std::function<ItemModel(std::size_t item)> create);

}  // namespace cosplit
