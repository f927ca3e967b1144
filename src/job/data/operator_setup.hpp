// From the value of -operator to a Forward.
#pragma once

#include <optional>

#include "job/data/sources.hpp"
#include "operators/blur.hpp"
#include "operators/dense/dense_forward.hpp"
#include "problems/models/regularised.hpp"

namespace cosplit {

/// Calls are collective. Reading it is cheap; `create` is where the work is.
class OperatorSetup {
 public:
  OperatorSetup(Sources& sources, const FitSpec& fit, std::uint64_t seed, const Input& data);

  [[nodiscard]] bool isIdentity() const { return !rows() && !gaussian_ && !kernel_; }
  /// The number of rows, if it is a dense matrix.
  [[nodiscard]] std::optional<std::int64_t> denseRows() const {
    return matrix_ && matrix_->sparse() ? std::nullopt : rows();
  }
  /// Whether `create` has thrown.
  [[nodiscard]] bool hasFailed() const { return creating_; }
  /// What was read from a file, or nothing.
  [[nodiscard]] std::string description() const {
    return matrix_ ? matrix_->description() : kernelDescription_;
  }
  /// The operator as the job's settings record it.
  [[nodiscard]] std::string setting() const;
  /// Empty unless it is a matrix that was given.
  [[nodiscard]] std::string hashOfEntries() const {
    return matrix_ ? matrix_->hashOfEntries() : "";
  }

  /// The shape of the unknown that goes with data of that shape, if the operator tells.
  [[nodiscard]] std::optional<Shape> unknownFor(const Shape& data) const;
  [[nodiscard]] Shape dataFor(const Shape& unknown) const;
  /// Throws InputError, naming both shapes, unless it takes `unknown` to `data`.
  void requireFit(const Shape& unknown, const Shape& data) const;

  /// What is amiss with a kernel. Some may be empty.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The kernel of a blur, for an unknown of that shape.
  [[nodiscard]] std::optional<Kernel> kernelFor(const Shape& unknown) const;

  /// Gives the problem its `forward` and its `blur`. Later calls share those of the first.
  void create(Regularised& problem, const Shape& data, const DenseOptions& options);

 private:
  [[nodiscard]] std::optional<std::int64_t> rows() const;
  std::shared_ptr<Forward> createMatrix(const Shape& unknown, const Shape& data,
                                        const DenseOptions& options);

  MPI_Comm comm_;
  Boundary boundary_;
  std::uint64_t seed_;
  std::string kernelDescription_;
  std::vector<std::string> warnings_;
  bool creating_ = false;
  std::shared_ptr<Forward> forward_;
  std::optional<Blurring> blur_;
  // At most one of these is set.
  std::optional<std::int64_t> gaussianRows_;
  std::optional<GaussianBlur> gaussian_;
  std::optional<Kernel> kernel_;
  std::optional<MatrixInput> matrix_;
};

}  // namespace cosplit
