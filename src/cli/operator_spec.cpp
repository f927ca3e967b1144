#include "cli/operator_spec.hpp"

#include <fmt/format.h>

#include <numeric>

#include "cosplit/error.hpp"
#include "io/input.hpp"
#include "io/system/hash.hpp"
#include "operators/channels.hpp"
#include "operators/iterative_forward.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

constexpr std::string_view gaussianPrefix = "gaussian:";
constexpr std::string_view blurPrefix = "blur:";
constexpr std::string_view gaussianBlurPrefix = "blur:gaussian:";

Kernel readKernel(MPI_Comm comm, const std::string& text, std::string& description) {
  ArrayLocation location = ArrayLocation::parse(text);
  location.table.whole = true;
  const Input input = readInput(comm, location);
  if (input.array.shape.channels > 1)
    throw InputError(fmt::format("{}: a blur kernel must be grey", location.path.string()));
  // One axis alone lies along the rows.
  const std::int64_t rows = input.extents.size() > 1 ? input.extents[0] : 1;
  Kernel kernel{rows, input.array.shape.size() / rows, whole(input.array.values)};
  description = fmt::format("{}, which sum to {:g}", input.description,
                            std::reduce(kernel.values.begin(), kernel.values.end()));
  return kernel;
}

Shape greyOf(const Shape& shape) {
  return {shape.rows, shape.columns};
}

}  // namespace

OperatorSpec::OperatorSpec(MPI_Comm comm, const std::string& text, std::uint64_t seed)
    : comm_(comm), text_(text == "identity" ? "" : text), seed_(seed) {
  if (text_.starts_with(gaussianPrefix)) {
    gaussianRows_ =
        parseCount(text.substr(gaussianPrefix.size()), "the ROWS of -operator gaussian:ROWS", 1);
  } else if (text_.starts_with(gaussianBlurPrefix)) {
    blurSigma_ =
        parsePositive(text.substr(gaussianBlurPrefix.size()), "the S of -operator blur:gaussian:S");
  } else if (text_.starts_with(blurPrefix)) {
    kernel_ = readKernel(comm, text.substr(blurPrefix.size()), kernelDescription_);
  } else if (!text_.empty()) {
    matrix_.emplace(comm, ArrayLocation::parse(text));
  }
}

std::optional<std::size_t> OperatorSpec::pathStart(std::string_view text) {
  if (text == "identity" || text.starts_with(gaussianPrefix) ||
      text.starts_with(gaussianBlurPrefix))
    return std::nullopt;
  return text.starts_with(blurPrefix) ? blurPrefix.size() : 0;
}

std::string OperatorSpec::setting() const {
  if (gaussianRows_) return fmt::format("gaussian:{} with -seed {}", *gaussianRows_, seed_);
  if (blurSigma_) return fmt::format("blur:gaussian:{}", *blurSigma_);
  if (kernel_)
    return "data of a blur " +
           hashOf(fmt::format("{} {}", kernel_->rows, fmt::join(kernel_->values, " ")));
  return matrix_ ? fmt::format("data {} {}", matrix_->shape(), matrix_->hash()) : "identity";
}

std::optional<std::int64_t> OperatorSpec::rows() const {
  return matrix_ ? matrix_->rows() : gaussianRows_;
}

std::optional<Shape> OperatorSpec::unknownFor(const Shape& data) const {
  if (gaussianRows_) return std::nullopt;
  if (!matrix_ || matrix_->columns() == greyOf(data).size()) return data;
  return Shape{matrix_->columns(), 1, data.channels};
}

Shape OperatorSpec::dataFor(const Shape& unknown) const {
  if (!rows() || (matrix_ && rows() == greyOf(unknown).size())) return unknown;
  return {*rows(), 1, unknown.channels};
}

void OperatorSpec::requireFit(const Shape& unknown, const Shape& data) const {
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

Kernel OperatorSpec::kernelFor(const Shape& unknown) const {
  if (blurSigma_) return gaussianKernel(*blurSigma_, unknown);
  Kernel kernel = *kernel_;
  if (unknown.isSignal() && kernel.rows == 1) std::swap(kernel.rows, kernel.columns);
  return kernel;
}

std::shared_ptr<Forward> OperatorSpec::create(const Shape& unknown, const Shape& data,
                                              const DenseOptions& options) {
  if (isIdentity()) return nullptr;
  if (!rows())
    return perChannel(createBlur(comm_, greyOf(unknown), kernelFor(unknown)), unknown.channels);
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

}  // namespace cosplit::cli
