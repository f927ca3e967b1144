#pragma once

#include "arrays/spacing.hpp"
#include "io/result/settings.hpp"
#include "job/data/operator_setup.hpp"

namespace cosplit {

/// The arrays and matrices of a job, and whether they fit each other. Calls are collective.
class JobData {
 public:
  /// Opens them, which tells their shapes. `spec` is validated, and must outlive it.
  JobData(Sources& sources, const JobSpec& spec);

  /// Reads them, and completes the notes and the settings, which identify the job only with
  /// `hashing`.
  void load(bool hashing);

  [[nodiscard]] MPI_Comm comm() const { return comm_; }
  [[nodiscard]] const JobSpec& spec() const { return spec_; }
  [[nodiscard]] std::size_t items() const { return input ? input->items() : 1; }
  /// Empty unless a table names them.
  [[nodiscard]] std::vector<std::string> itemNames() const;

  /// The coefficients of the prior for each value of the unknown.
  [[nodiscard]] std::int64_t componentsOfPrior() const;

  /// A hash of the entries of all its matrices, wherever they are from. Empty if it has none.
  [[nodiscard]] std::string hashOfMatrices() const;
  /// Adds a sentence to those that say what may make the solutions useless.
  void warn(const std::string& text);

  /// No input where it is made from the truth.
  std::optional<Input> input;
  std::optional<Input> truth;
  std::optional<Input> weights;
  std::optional<OperatorSetup> forward;
  /// Of an equation, whose items share them once they are assembled.
  std::vector<MatrixInput> matrices;
  std::vector<Matrix> assembled;
  /// Of a prior that takes one, once it is loaded.
  std::shared_ptr<PriorMatrix> priorMatrix;
  /// Of one item.
  Shape shape;
  Shape unknown;
  Spacing spacing;
  /// Where `auto` takes a direct solver.
  DirectUse direct = DirectUse::always;
  /// The settings that follow from the data.
  Settings settings;
  std::map<std::string, std::string> notes;

 private:
  void settleUnknown();
  void settleSpacing(const Input& first);
  void openSampling(Sources& sources);
  void openMatrices(Sources& sources);
  void requireItems(const Input& other, std::string_view option) const;

  MPI_Comm comm_;
  const JobSpec& spec_;
  std::optional<Input> positions_;
  std::optional<MatrixInput> ofPrior_;
};

}  // namespace cosplit
