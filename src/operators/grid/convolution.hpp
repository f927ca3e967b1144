#pragma once

#include <complex>

#include "operators/forward.hpp"
#include "operators/grid/transform.hpp"
#include "operators/kernel.hpp"

namespace cosplit {

/// A grid with its Fourier transform, and the periodic convolution of each channel with a kernel.
/// Calls are collective, and `out` may be `x`.
class Convolution {
 public:
  using Complex = std::complex<double>;

  /// The kernel must fit into `shape`.
  Convolution(MPI_Comm comm, const Shape& shape, const Kernel& kernel);
  Convolution(const Convolution&) = delete;
  Convolution& operator=(const Convolution&) = delete;

  [[nodiscard]] const PeriodicGrid& grid() const { return grid_; }
  [[nodiscard]] Transform& transform() { return transform_; }

  [[nodiscard]] bool isIdentity() const { return identity_; }
  /// The kernel's sum.
  [[nodiscard]] long double gain() const { return gain_; }
  /// Proven bounds on the eigenvalues of AᵀA.
  [[nodiscard]] Spectrum spectrum() const { return spectrum_; }
  /// The kernel's transform, laid out as that strip.
  [[nodiscard]] const double* transfer(std::size_t strip) const {
    return &transfer_[identity_ ? 0 : strip * transform_.stripSize()];
  }

  void multiply(Vec x, Vec out);
  void multiplyTransposed(Vec x, Vec out);

  /// Multiplies each frequency of x by gain(h), where h is the kernel's transform there.
  template <class Gain>
  void filter(Vec x, Vec out, Gain gain) {
    const double scale = transform_.normalisation();
    transform_.filter(x, out, [&](std::size_t strip, std::size_t, double* columns) {
      const double* kernel = transfer(strip);
      for (std::size_t column = 0; column < transform_.columnsOf(strip); ++column) {
        const std::size_t first = column * transform_.pitch();
        for (std::size_t i = first; i < first + 2 * transform_.height(); i += 2) {
          // Without the library's product, which looks for infinities.
          const Complex g = scale * Complex(gain(Complex(kernel[i], kernel[i + 1])));
          const double real = g.real() * columns[i] - g.imag() * columns[i + 1];
          columns[i + 1] = g.real() * columns[i + 1] + g.imag() * columns[i];
          columns[i] = real;
        }
      }
    });
  }

  static double power(Complex h) { return h.real() * h.real() + h.imag() * h.imag(); }

 private:
  void transformKernel(const Kernel& kernel);

  PeriodicGrid grid_;
  Transform transform_;
  bool identity_;
  long double gain_;
  Spectrum spectrum_{1, 1};
  std::vector<double> transfer_;
};

/// Where an array of that shape must lie, for the kernel to reach just up to the first slice, row
/// and column.
inline Window windowUnder(const Kernel& kernel, const Shape& shape) {
  const auto along = [](std::int64_t taps, std::int64_t length) {
    return Range{(taps - 1) / 2, (taps - 1) / 2 + length};
  };
  return {along(kernel.rows, shape.rows), along(kernel.columns, shape.columns),
          along(kernel.slices, shape.slices)};
}

/// Larger by the kernel's size less 1 along each axis; or with a `sign` of −1, smaller.
inline Shape withMargin(const Shape& shape, const Kernel& kernel, std::int64_t sign = 1) {
  return {shape.rows + sign * (kernel.rows - 1), shape.columns + sign * (kernel.columns - 1),
          shape.channels, shape.slices + sign * (kernel.slices - 1)};
}

/// With `padding` applied to the length of each axis.
inline Shape padded(const Shape& shape, std::int64_t (*padding)(std::int64_t)) {
  return {padding(shape.rows), padding(shape.columns), shape.channels, padding(shape.slices)};
}

}  // namespace cosplit
