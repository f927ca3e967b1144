// From a job's options and its data to a Model.
#pragma once

#include "arrays/spacing.hpp"
#include "io/result/settings.hpp"
#include "job/operator_setup.hpp"

namespace cosplit {

/// Calls are collective.
class ProblemSetup {
 public:
  /// Reads the data and checks that it fits. That is all but the heavy work. `spec` is validated,
  /// and must outlive it.
  ProblemSetup(Sources& sources, const JobSpec& spec);

  /// It also completes `data`, where that is made from the truth.
  std::shared_ptr<const Model> build(const DenseOptions& options);

  /// After `build`: the built-in problem, if it is one with a prior.
  [[nodiscard]] const std::optional<Regularised>& regularised() const { return regularised_; }
  /// After `build`: the data, with NaN also where the weight is 0.
  [[nodiscard]] const Array& observed() const { return observed_; }

  Array data;
  /// Null for all 1.
  Vector weights;
  Spacing spacing;
  std::optional<Array> truth;
  Shape unknown;
  /// Those that follow from the data.
  Settings settings;
  std::map<std::string, std::string> notes;

 private:
  void readData(Sources& sources);
  void readTruthAndShape(Sources& sources);
  void readSampling(Sources& sources);
  void readMatrices(Sources& sources);
  void degrade(const Regularised& problem);
  void completeFit(Regularised& problem);
  WaveletOptions waveletFor(const Regularised& problem);
  void warn(const std::string& text);
  std::shared_ptr<const Model> buildEquation();
  [[nodiscard]] std::shared_ptr<const Model> buildOwn() const;

  MPI_Comm comm_;
  const JobSpec& spec_;
  OperatorSetup operator_;
  Array observed_;
  std::optional<Regularised> regularised_;
  std::vector<MatrixInput> matrices_;
};

}  // namespace cosplit
