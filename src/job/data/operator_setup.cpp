#include "job/data/operator_setup.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cosplit/error.hpp"
#include "io/system/hash.hpp"
#include "job/data/kernel_doubts.hpp"
#include "job/options/codecs.hpp"
#include "operators/channels.hpp"
#include "operators/iterative_forward.hpp"
#include "petsc/comm.hpp"
#include "petsc/matrices.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

void normalise(Kernel& kernel) {
  if (sumsToNothing(kernel))
    throw InputError("-normalize divides the kernel by its sum, but that is 0; leave it out");
  kernel.normalise();
}

void requireWidthsFor(const GaussianBlur& blur, const Shape& shape) {
  if ((!blur.across && !blur.deep) ||
      (!shape.isSignal() && blur.deep.has_value() == shape.isVolume()))
    return;
  throw InputError(fmt::format("-operator blur:gaussian has {} widths, but the data is {}",
                               blur.deep ? "three" : "two",
                               shape.isVolume()   ? "a volume"
                               : shape.isSignal() ? "a signal"
                                                  : "an image"));
}

bool isNegative(double value) {
  return value < 0;
}

}  // namespace

OperatorSetup::OperatorSetup(Sources& sources, const FitSpec& fit, std::uint64_t seed,
                             const Input& data)
    : comm_(sources.comm()), boundary_(fit.boundary), seed_(seed) {
  const OperatorSpec& spec = fit.forward;
  if (const auto* random = std::get_if<RandomMatrix>(&spec)) gaussianRows_ = random->rows;
  if (const auto* blur = std::get_if<GaussianBlur>(&spec)) gaussian_ = *blur;
  // A volume of one slice is an image.
  const Arrangement& axes = data.arrangement();
  if (gaussian_ && axes.named && axes.letters.find('z') != std::string::npos &&
      axes.extentOf('z') == 1)
    gaussian_->deep.reset();
  if (const auto* matrix = std::get_if<MatrixSpec>(&spec))
    matrix_ = sources.matrix(*matrix, "-operator");
  if (const auto* blur = std::get_if<Blur>(&spec)) {
    Input input = sources.kernel(*blur, data);
    const Arrangement& taps = input.arrangement();
    kernel_ = {taps.extentOf('y'), taps.extentOf('x'), whole(input.item().values),
               taps.extentOf('z')};
    kernelDescription_ = fmt::format("{}, which sum to {:g}", input.description(),
                                     std::reduce(kernel_->values.begin(), kernel_->values.end()));
    if (fit.normalize) normalise(*kernel_);
    warnings_ = doubtsAbout(*kernel_);
    warnings_.push_back(doubtAboutVoxels(taps, axes));
  }
}

std::string OperatorSetup::setting() const {
  if (gaussianRows_) return fmt::format("gaussian:{} with -seed {}", *gaussianRows_, seed_);
  if (gaussian_) return codec::forward().show(*gaussian_);
  if (kernel_)
    return "data of a blur " +
           hashOf(fmt::format("{}{} {}",
                              kernel_->slices > 1 ? fmt::format("{}x", kernel_->slices) : "",
                              kernel_->rows, fmt::join(kernel_->values, " ")));
  return matrix_ ? fmt::format("data {} {}", matrix_->shape(), matrix_->hash()) : "identity";
}

std::optional<std::int64_t> OperatorSetup::rows() const {
  return matrix_ ? matrix_->rows() : gaussianRows_;
}

std::optional<Shape> OperatorSetup::unknownFor(const Shape& data) const {
  if (gaussianRows_) return std::nullopt;
  if (!matrix_ || matrix_->columns() == data.pixels()) return data;
  return Shape{matrix_->columns(), 1, data.channels};
}

Shape OperatorSetup::dataFor(const Shape& unknown) const {
  if (!rows() || (matrix_ && rows() == unknown.pixels())) return unknown;
  return {*rows(), 1, unknown.channels};
}

void OperatorSetup::requireFit(const Shape& unknown, const Shape& data) const {
  if (unknown.channels != data.channels || (!rows() && unknown != data)) {
    throw InputError(fmt::format("the data is {}, but -shape or -truth is {}; they must be alike",
                                 toString(data), toString(unknown)));
  }
  if (!rows()) return;
  const std::string shape =
      matrix_ ? matrix_->shape() : fmt::format("{}x{}", *rows(), unknown.pixels());
  if (rows() != data.pixels()) {
    throw InputError(
        fmt::format("the operator is {}, but the data is {}; it needs one value for each row",
                    shape, toString(data)));
  }
  if (matrix_ && matrix_->columns() != unknown.pixels()) {
    throw InputError(
        fmt::format("the operator is {}, but -shape or -truth makes the unknown {}; it needs one "
                    "value for each column",
                    shape, toString(unknown)));
  }
}

std::optional<Kernel> OperatorSetup::kernelFor(const Shape& unknown) const {
  if (!gaussian_ && !kernel_) return std::nullopt;
  const Shape image = asRowImage(unknown);
  if (gaussian_) {
    requireWidthsFor(*gaussian_, unknown);
    const auto mostRadius = [&](std::int64_t length) {
      return boundary_ == Boundary::periodic ? (length - 1) / 2 : 2 * (length - 1);
    };
    return gaussianKernel({gaussian_->width, mostRadius(image.rows)},
                          {gaussian_->across.value_or(gaussian_->width), mostRadius(image.columns)},
                          {gaussian_->deep.value_or(gaussian_->width), mostRadius(image.slices)});
  }
  Kernel kernel = *kernel_;
  if (kernel.slices > 1 && !unknown.isVolume()) {
    throw InputError(fmt::format("the blur kernel has {} slices, but the data of {} is no volume",
                                 kernel.slices, toString(unknown)));
  }
  if (unknown.isSignal() && kernel.columns == 1) std::swap(kernel.rows, kernel.columns);
  if (unknown.isSignal() && kernel.rows > 1) {
    throw InputError(fmt::format("the blur kernel of {}x{} does not fit into the data of {}x1",
                                 kernel.rows, kernel.columns, unknown.rows));
  }
  return kernel;
}

void OperatorSetup::create(Regularised& problem, const Shape& data, const DenseOptions& options) {
  creating_ = true;
  if (rows() && !forward_) forward_ = createMatrix(problem.unknown, data, options);
  if (!rows() && !isIdentity() && !blur_) {
    Blurring blur{*kernelFor(problem.unknown), boundary_};
    if (boundary_ == Boundary::periodic) {
      blur.periodic = periodicConvolution(comm_, problem.unknown, blur.kernel);
      forward_ = createBlur(blur.periodic, problem.unknown);
    }
    blur_ = std::move(blur);
  }
  creating_ = false;
  problem.forward = forward_;
  problem.blur = blur_;
}

std::shared_ptr<Forward> OperatorSetup::createMatrix(const Shape& unknown, const Shape& data,
                                                     const DenseOptions& options) {
  bool negative = false;
  const auto finished = [&](std::shared_ptr<Forward> grey) {
    std::shared_ptr<Forward> forward = perChannel(std::move(grey), unknown.channels);
    forward->nonNegative = !anyOver(comm_, negative);
    return forward;
  };
  const auto localSize = [&](const Shape& shape) {
    return shareOf(shape.allRows(), rankIn(comm_), sizeOf(comm_)).size() * shape.columns;
  };
  if (matrix_ && matrix_->sparse()) {
    const Matrix sparse = matrix_->assemble(localSize(data), localSize(unknown));
    forEachRow(sparse, [&](PetscInt, auto, std::span<const double> values) {
      negative = negative || std::ranges::any_of(values, isNegative);
    });
    return finished(createIterativeForward(sparse));
  }
  CyclicMatrix transposed = allocateTransposed(comm_, *rows(), unknown.pixels(), options);
  if (matrix_) {
    matrix_->readTransposed(transposed);
  } else {
    fillGaussian(transposed, seed_);
  }
  for (std::size_t column = 0; column < transposed.ownColumns().size() && !negative; ++column)
    negative = std::ranges::any_of(transposed.ownColumn(column), isNegative);
  return finished(
      createDenseForward(std::move(transposed), localSize(data), localSize(unknown), options));
}

}  // namespace cosplit
