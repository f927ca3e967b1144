#include "job/setup/batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cosplit/error.hpp"
#include "problems/models/gaps.hpp"
#include "problems/models/limits.hpp"

namespace cosplit {
namespace {

// Keeps the latest item's model, or its error, since the points of an item come one after the
// other.
class LatestItemModel {
 public:
  explicit LatestItemModel(std::function<ItemModel(std::size_t)> create)
      : create_(std::move(create)) {}

  ItemModel operator()(std::size_t item) {
    if (item != item_) {
      item_.reset();
      itemModel_ = {};
      try {
        itemModel_ = create_(item);
      } catch (const InputError& error) {
        fault_ = error.what();
      }
      item_ = item;
    }
    if (!itemModel_.model) throw InputError(fault_);
    return itemModel_;
  }

 private:
  std::function<ItemModel(std::size_t)> create_;
  std::optional<std::size_t> item_;
  ItemModel itemModel_;
  std::string fault_;
};

bool hasNoise(const DataScale& scale) {
  return scale.sigma > 0;
}

// The least, the median and the largest, of the items that have noise.
template <class Measure>
std::array<double, 3> rangeOf(const std::vector<DataScale>& scales, Measure measure) {
  std::vector<double> sorted;
  for (const DataScale& scale : scales) {
    if (hasNoise(scale)) sorted.push_back(std::invoke(measure, scale));
  }
  if (sorted.empty()) return {};
  std::ranges::sort(sorted);
  return {sorted.front(), sorted[(sorted.size() - 1) / 2], sorted.back()};
}

}  // namespace

ItemSurvey::ItemSurvey(JobData& job) : scales(job.items(), {notMeasured}), ranking(job.items()) {
  const JobSpec& spec = job.spec();
  std::vector<bool> gaps(job.items(), true);
  for (std::size_t item = 0; item < job.items(); ++item) {
    try {
      ProblemSetup setup(job, item);
      gaps[item] = hasGaps(setup.observed.values);
      validateMagnitude(gaps[item] ? Vec{Gaps(setup.observed).zeroed} : Vec{setup.observed.values});
      scales[item] = DataScale::of(setup.observed, setup.weights, setup.noise(), spec.fit.loss);
      setup.warnOfSeam();
    } catch (const InputError&) {
      continue;  // its points will fail with that message
    }
  }
  const double median = rangeOf(scales, &DataScale::deviation)[1];
  std::iota(ranking.begin(), ranking.end(), 0);
  std::ranges::stable_sort(ranking, {}, [&](std::size_t item) {
    const double off = std::abs(std::log(scales[item].deviation() / median));
    return std::tuple<bool, bool, bool, double>(std::isnan(scales[item].sigma),
                                                !hasNoise(scales[item]), gaps[item],
                                                std::fmin(off, unbounded));
  });
}

std::vector<double> ItemSurvey::noise() const {
  std::vector<double> each(scales.size());
  std::ranges::transform(scales, each.begin(), &DataScale::sigma);
  return each;
}

std::string ItemSurvey::describeNoise() const {
  const auto [least, median, most] = rangeOf(scales, &DataScale::sigma);
  return fmt::format("{:.6g} (the median; estimated for each item, from {:.3g} to {:.3g})", median,
                     least, most);
}

std::vector<std::size_t> ItemSurvey::cover(AutomaticGrid& grid, double mostRatio) const {
  std::vector<std::size_t> beyond;
  for (std::size_t item = 0; item < scales.size(); ++item) {
    if (hasNoise(scales[item]) && !grid.cover(scales[item], mostRatio)) beyond.push_back(item);
  }
  return beyond;
}

void addItems(SweepJob& job, const std::shared_ptr<JobData>& data,
              std::function<ItemModel(std::size_t)> create) {
  job.itemModelOf = LatestItemModel(std::move(create));
  job.writeItems = [data](hid_t file) {
    for (const auto& [name, input] :
         {std::pair("input", &data->input), {"weights", &data->weights}}) {
      if (!*input || (*input)->items() == 1) continue;
      const h5::Dataset dataset(file, name);
      (*input)->copy([&](std::int64_t first, auto values) { dataset.write(first, values); });
    }
  };
}

}  // namespace cosplit
