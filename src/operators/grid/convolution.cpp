#include "operators/grid/convolution.hpp"

#include <algorithm>

#include "petsc/comm.hpp"

namespace cosplit {
namespace {

// The kernel in the first channel, with its centre moved to the origin.
Vector wrapped(const PeriodicGrid& grid, const Kernel& kernel) {
  const Shape& shape = grid.shape();
  Vector image = grid.create();
  const Writing pixels(image);
  const auto moved = [](std::int64_t tap, std::int64_t taps, std::int64_t length) {
    return (tap - taps / 2 + length) % length;
  };
  auto value = kernel.values.begin();
  for (std::int64_t i = 0; i < kernel.slices * kernel.rows; ++i) {
    const std::int64_t row = moved(i / kernel.rows, kernel.slices, shape.slices) * shape.rows +
                             moved(i % kernel.rows, kernel.rows, shape.rows);
    for (std::int64_t j = 0; j < kernel.columns; ++j, ++value) {
      if (!grid.rows().contains(row)) continue;
      pixels[static_cast<std::size_t>((row - grid.rows().begin) * shape.rowSize() +
                                      moved(j, kernel.columns, shape.columns))] = *value;
    }
  }
  return image;
}

}  // namespace

Convolution::Convolution(MPI_Comm comm, const Shape& shape, const Kernel& kernel)
    : grid_(comm, shape),
      transform_(grid_, grid_.all(), Transform::Kind::fourier),
      identity_(kernel.values == std::vector{1.0}),
      gain_(kernel.sum()),
      transfer_((identity_ ? 1 : transform_.strips()) * transform_.stripSize()) {
  if (!identity_) {
    transformKernel(kernel);
    return;
  }
  for (std::size_t i = 0; i < transfer_.size(); i += 2) transfer_[i] = 1;
}

void Convolution::transformKernel(const Kernel& kernel) {
  // Rounding leaves tiny values in place of exact zeros, and a solve would divide by them.
  const double negligible = std::pow(4 * PETSC_MACHINE_EPSILON * kernel.sumOfSizes(), 2);
  Spectrum own{INFINITY, 0};
  transform_.filter(wrapped(grid_, kernel), nullptr,
                    [&](std::size_t strip, std::size_t channel, double* h) {
                      for (std::size_t column = 0;
                           channel == 0 && column < transform_.columnsOf(strip); ++column) {
                        const std::size_t first = column * transform_.pitch();
                        for (std::size_t i = first; i < first + 2 * transform_.height(); i += 2) {
                          const double size = power({h[i], h[i + 1]});
                          own = {std::min(own.lowest, size), std::max(own.highest, size)};
                          if (size > negligible)
                            std::copy_n(h + i, 2, &transfer_[strip * transform_.stripSize() + i]);
                        }
                      }
                    });
  const double lowest = minOver(grid_.comm(), own.lowest);
  const double highest = maxOver(grid_.comm(), own.highest);
  spectrum_ = usable({lowest - 1e-13 * highest, highest * (1 + 1e-13)});
}

void Convolution::multiply(Vec x, Vec out) {
  if (identity_) return check(VecCopy(x, out));
  filter(x, out, [](Complex h) { return h; });
}

void Convolution::multiplyTransposed(Vec x, Vec out) {
  if (identity_) return check(VecCopy(x, out));
  filter(x, out, [](Complex h) { return std::conj(h); });
}

}  // namespace cosplit
