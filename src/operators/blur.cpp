#include "operators/blur.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cosplit/error.hpp"
#include "operators/fourier.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

using Complex = Fourier::Complex;

// The kernel as an image, with its centre moved to the origin.
Array wrappedKernel(MPI_Comm comm, const Shape& shape, const Kernel& kernel) {
  Array image = createArray(comm, shape);
  const Range owned = ownedRange(image.values);
  const Writing pixels(image.values);
  auto value = kernel.values.begin();
  for (std::int64_t row = 0; row < kernel.rows; ++row) {
    for (std::int64_t column = 0; column < kernel.columns; ++column, ++value) {
      const std::int64_t place = (row - kernel.rows / 2 + shape.rows) % shape.rows * shape.columns +
                                 (column - kernel.columns / 2 + shape.columns) % shape.columns;
      if (place >= owned.begin && place < owned.end)
        pixels[static_cast<std::size_t>(place - owned.begin)] = *value;
    }
  }
  return image;
}

class Convolution final : public LinearMap {
 public:
  explicit Convolution(const Array& kernel)
      : fourier_(commOf(kernel.values), kernel.shape), layout_(Vector::share(kernel.values)) {
    const std::span<Complex> frequencies = fourier_.forward(kernel.values);
    transfer_.assign(frequencies.begin(), frequencies.end());
  }

  /// Multiplies each frequency of x by gain(the kernel's).
  template <class Gain>
  void filter(Vec x, Vec out, Gain gain) {
    const std::span<Complex> frequencies = fourier_.forward(x);
    for (std::size_t i = 0; i < frequencies.size(); ++i) frequencies[i] *= gain(transfer_[i]);
    fourier_.backward(out);
  }

  void multiply(Vec x, Vec out) override {
    filter(x, out, [](Complex h) { return h; });
  }
  void multiplyTransposed(Vec y, Vec out) override {
    filter(y, out, [](Complex h) { return std::conj(h); });
  }

  [[nodiscard]] Spectrum spectrum() const {
    Spectrum own{INFINITY, 0};
    for (const Complex h : transfer_)
      own = {std::min(own.lowest, power(h)), std::max(own.highest, power(h))};
    const double lowest = minOver(commOf(layout_), own.lowest);
    const double highest = maxOver(commOf(layout_), own.highest);
    return usable({lowest - 1e-13 * highest, highest * (1 + 1e-13)});
  }

  static double power(Complex h) { return h.real() * h.real() + h.imag() * h.imag(); }

 private:
  Fourier fourier_;
  Vector layout_;  // keeps the communicator alive
  std::vector<Complex> transfer_;
};

class PeriodicBlur final : public Forward {
 public:
  PeriodicBlur(const Array& kernel, long double sum) {
    uniformGain = sum;
    auto convolution = std::make_unique<Convolution>(kernel);
    convolution_ = convolution.get();
    const std::int64_t size = ownedRange(kernel.values).size();
    matrix = createShell(commOf(kernel.values), size, size, std::move(convolution));
    spectrum = convolution_->spectrum();
    roundoff = 8;
    gramCost = solveCost = 15;
  }

  void gram(Vec x, Vec out) override { convolution_->filter(x, out, Convolution::power); }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& /*inner*/) override {
    convolution_->filter(b, out,
                         [=](Complex h) { return 1 / (shift + scale * Convolution::power(h)); });
  }

 private:
  Convolution* convolution_;  // owned by the matrix
};

}  // namespace

Kernel gaussianKernel(double sigma, const Shape& image) {
  const auto radiusWithin = [&](std::int64_t length) {
    return std::min((length - 1) / 2,
                    static_cast<std::int64_t>(std::min(std::ceil(4 * sigma), 1e9)));
  };
  const std::int64_t down = radiusWithin(image.rows);
  const std::int64_t across = radiusWithin(image.columns);
  Kernel kernel{2 * down + 1, 2 * across + 1, {}};
  for (std::int64_t row = -down; row <= down; ++row) {
    for (std::int64_t column = -across; column <= across; ++column) {
      const double deviations = std::hypot(row, column) / sigma;
      kernel.values.push_back(std::exp(-deviations * deviations / 2));
    }
  }
  const double sum = std::accumulate(kernel.values.begin(), kernel.values.end(), 0.0);
  for (double& value : kernel.values) value /= sum;
  return kernel;
}

std::shared_ptr<Forward> createBlur(MPI_Comm comm, const Shape& shape, const Kernel& kernel) {
  if (kernel.rows > shape.rows || kernel.columns > shape.columns) {
    throw InputError(fmt::format("the blur kernel of {}x{} does not fit into the data of {}x{}",
                                 kernel.rows, kernel.columns, shape.rows, shape.columns));
  }
  return std::make_shared<PeriodicBlur>(
      wrappedKernel(comm, shape, kernel),
      std::accumulate(kernel.values.begin(), kernel.values.end(), 0.0L));
}

}  // namespace cosplit
