// From the value of -operator to a Forward.
#pragma once

#include <optional>

#include "job/sources.hpp"
#include "operators/blur.hpp"
#include "operators/dense/dense_forward.hpp"

namespace cosplit {

/// Calls are collective. Reading it is cheap; `create` is where the work is.
class OperatorSetup {
 public:
  OperatorSetup(Sources& sources, const OperatorSpec& spec, std::uint64_t seed);

  [[nodiscard]] bool isIdentity() const { return !rows() && !blurSigma_ && !kernel_; }
  /// What was read from a file, or nothing.
  [[nodiscard]] std::string description() const {
    return matrix_ ? matrix_->description() : kernelDescription_;
  }
  /// What a result depends on.
  [[nodiscard]] std::string setting() const;

  /// The shape of the unknown that goes with data of that shape, if the operator tells.
  [[nodiscard]] std::optional<Shape> unknownFor(const Shape& data) const;
  [[nodiscard]] Shape dataFor(const Shape& unknown) const;
  /// Throws InputError, naming both shapes, unless it takes `unknown` to `data`.
  void requireFit(const Shape& unknown, const Shape& data) const;

  /// Null for the identity.
  std::shared_ptr<Forward> create(const Shape& unknown, const Shape& data,
                                  const DenseOptions& options);

 private:
  [[nodiscard]] std::optional<std::int64_t> rows() const;
  [[nodiscard]] Kernel kernelFor(const Shape& unknown) const;

  MPI_Comm comm_;
  std::uint64_t seed_;
  std::string kernelDescription_;
  // At most one of these is set.
  std::optional<std::int64_t> gaussianRows_;
  std::optional<double> blurSigma_;
  std::optional<Kernel> kernel_;
  std::optional<MatrixInput> matrix_;
};

}  // namespace cosplit
