// From a job's options and the data of one item to a Model.
#pragma once

#include "job/data/job_data.hpp"

namespace cosplit {

/// Calls are collective. They throw InputError for an item that cannot be solved.
class ProblemSetup {
 public:
  /// Takes the item from the loaded data, which must outlive it.
  ProblemSetup(JobData& job, std::size_t item);
  ProblemSetup(const ProblemSetup&) = delete;
  ProblemSetup& operator=(const ProblemSetup&) = delete;

  /// It also makes `data`, where that comes from the truth.
  std::shared_ptr<const Model> build(const DenseOptions& options);

  /// The deviation that is given, or else an estimate.
  [[nodiscard]] double noise() const;

  /// Warns if the blur is periodic but the data's opposite edges differ. Outside a batch, `build`
  /// calls it.
  void warnOfSeam();

  /// After `build`: the built-in problem, if it is one with a prior.
  [[nodiscard]] std::shared_ptr<const Regularised> regularised() const { return regularised_; }

  Array data;
  /// The data, with NaN also where the weight is 0.
  Array observed;
  /// Null where the job has none.
  Vector weights;
  Vector truth;

 private:
  /// The problem without its operator, loss and bounds.
  [[nodiscard]] Regularised outline() const;
  void observe();
  void degrade(const Regularised& problem);
  void completeFit(Regularised& problem);
  std::shared_ptr<const Model> buildEquation();

  JobData& job_;
  const JobSpec& spec_;
  std::shared_ptr<Regularised> regularised_;
};

}  // namespace cosplit
