#include "job/operator_setup.hpp"

#include <fmt/format.h>

#include <numeric>

#include "cosplit/error.hpp"
#include "io/system/hash.hpp"
#include "operators/channels.hpp"
#include "operators/iterative_forward.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

Shape greyOf(const Shape& shape) {
  return {shape.rows, shape.columns};
}

}  // namespace

OperatorSetup::OperatorSetup(Sources& sources, const OperatorSpec& spec, std::uint64_t seed)
    : comm_(sources.comm()), seed_(seed) {
  if (const auto* random = std::get_if<RandomMatrix>(&spec)) gaussianRows_ = random->rows;
  if (const auto* blur = std::get_if<GaussianBlur>(&spec)) blurSigma_ = blur->width;
  if (const auto* matrix = std::get_if<MatrixSpec>(&spec))
    matrix_ = sources.matrix(*matrix, "-operator");
  if (const auto* blur = std::get_if<Blur>(&spec)) {
    const Input input = sources.kernel(*blur);
    // One axis alone lies along the rows.
    const std::int64_t rows = input.extents.size() > 1 ? input.extents[0] : 1;
    kernel_ = {rows, input.array.shape.size() / rows, whole(input.array.values)};
    kernelDescription_ = fmt::format("{}, which sum to {:g}", input.description,
                                     std::reduce(kernel_->values.begin(), kernel_->values.end()));
  }
}

std::string OperatorSetup::setting() const {
  if (gaussianRows_) return fmt::format("gaussian:{} with -seed {}", *gaussianRows_, seed_);
  if (blurSigma_) return fmt::format("blur:gaussian:{}", *blurSigma_);
  if (kernel_)
    return "data of a blur " +
           hashOf(fmt::format("{} {}", kernel_->rows, fmt::join(kernel_->values, " ")));
  return matrix_ ? fmt::format("data {} {}", matrix_->shape(), matrix_->hash()) : "identity";
}

std::optional<std::int64_t> OperatorSetup::rows() const {
  return matrix_ ? matrix_->rows() : gaussianRows_;
}

std::optional<Shape> OperatorSetup::unknownFor(const Shape& data) const {
  if (gaussianRows_) return std::nullopt;
  if (!matrix_ || matrix_->columns() == greyOf(data).size()) return data;
  return Shape{matrix_->columns(), 1, data.channels};
}

Shape OperatorSetup::dataFor(const Shape& unknown) const {
  if (!rows() || (matrix_ && rows() == greyOf(unknown).size())) return unknown;
  return {*rows(), 1, unknown.channels};
}

void OperatorSetup::requireFit(const Shape& unknown, const Shape& data) const {
  if (unknown.channels != data.channels || (!rows() && unknown != data)) {
    throw InputError(fmt::format("the data is {}, but -shape or -truth is {}; they must be alike",
                                 toString(data), toString(unknown)));
  }
  if (!rows()) return;
  const std::string shape =
      matrix_ ? matrix_->shape() : fmt::format("{}x{}", *rows(), greyOf(unknown).size());
  if (rows() != greyOf(data).size()) {
    throw InputError(
        fmt::format("the operator is {}, but the data is {}; it needs one value for each row",
                    shape, toString(data)));
  }
  if (matrix_ && matrix_->columns() != greyOf(unknown).size()) {
    throw InputError(
        fmt::format("the operator is {}, but -shape or -truth makes the unknown {}; it needs one "
                    "value for each column",
                    shape, toString(unknown)));
  }
}

Kernel OperatorSetup::kernelFor(const Shape& unknown) const {
  const Shape image = lying(unknown);
  if (blurSigma_) {
    return gaussianKernel({*blurSigma_, (image.rows - 1) / 2},
                          {*blurSigma_, (image.columns - 1) / 2});
  }
  Kernel kernel = *kernel_;
  if (unknown.isSignal() && kernel.columns == 1) std::swap(kernel.rows, kernel.columns);
  return kernel;
}

std::shared_ptr<Forward> OperatorSetup::create(const Shape& unknown, const Shape& data,
                                               const DenseOptions& options) {
  if (isIdentity()) return nullptr;
  if (!rows()) return createBlur(periodicConvolution(comm_, unknown, kernelFor(unknown)), unknown);
  const auto localSize = [&](const Shape& shape) {
    return shareOf(shape.rows, rankIn(comm_), sizeOf(comm_)).size() * shape.columns;
  };
  if (matrix_ && matrix_->sparse()) {
    return perChannel(
        createIterativeForward(matrix_->assemble(localSize(data), localSize(unknown))),
        unknown.channels);
  }
  CyclicMatrix transposed = allocateTransposed(comm_, *rows(), greyOf(unknown).size(), options);
  if (matrix_) {
    matrix_->readTransposed(transposed);
  } else {
    fillGaussian(transposed, seed_);
  }
  return perChannel(
      createDenseForward(std::move(transposed), localSize(data), localSize(unknown), options),
      unknown.channels);
}

}  // namespace cosplit
