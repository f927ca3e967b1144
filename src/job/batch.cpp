#include "job/batch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cosplit/error.hpp"
#include "problems/gaps.hpp"
#include "problems/scores.hpp"

namespace cosplit {
namespace {

// The points of an item come one after the other, and a fault of its own would meet each of them.
class LatestSubject {
 public:
  explicit LatestSubject(std::function<Subject(std::size_t)> create) : create_(std::move(create)) {}

  Subject operator()(std::size_t item) {
    if (item != item_) {
      item_.reset();
      subject_ = {};
      try {
        subject_ = create_(item);
      } catch (const InputError& error) {
        fault_ = error.what();
      }
      item_ = item;
    }
    if (!subject_.model) throw InputError(fault_);
    return subject_;
  }

 private:
  std::function<Subject(std::size_t)> create_;
  std::optional<std::size_t> item_;
  Subject subject_;
  std::string fault_;
};

}  // namespace

ItemSurvey::ItemSurvey(JobData& job) : noise(job.items(), notMeasured), ranking(job.items()) {
  const std::optional<double>& given = job.spec().sigma;
  std::vector<bool> gaps(job.items(), true);
  for (std::size_t item = 0; item < job.items(); ++item) {
    try {
      ProblemSetup setup(job, item);
      noise[item] = given ? *given : estimateNoise(setup.observed, setup.weights);
      gaps[item] = hasGaps(setup.observed.values);
      setup.warnOfSeam();
    } catch (const InputError&) {
      continue;  // its points will fail with that message
    }
  }
  const double median = noiseRange().median;
  std::iota(ranking.begin(), ranking.end(), 0);
  std::ranges::stable_sort(ranking, {}, [&](std::size_t item) {
    return std::pair<bool, double>(gaps[item],
                                   std::fmin(std::abs(noise[item] - median), unbounded));
  });
}

ItemSurvey::NoiseRange ItemSurvey::noiseRange() const {
  std::vector<double> sorted = noise;
  std::erase_if(sorted, [](double sigma) { return !(sigma > 0 && sigma < unbounded); });
  if (sorted.empty()) return {};
  std::ranges::sort(sorted);
  return {sorted.front(), sorted[(sorted.size() - 1) / 2], sorted.back()};
}

void addItems(Assignment& job, const std::shared_ptr<JobData>& data,
              std::function<Subject(std::size_t)> create) {
  job.subjectOf = LatestSubject(std::move(create));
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
