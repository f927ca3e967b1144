#include "operators/blur.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "operators/grid/mirror.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

using Complex = Convolution::Complex;

class ArrayConvolution final : public LinearMap {
 public:
  explicit ArrayConvolution(std::shared_ptr<Convolution> convolution)
      : convolution_(std::move(convolution)) {}

  template <class Gain>
  void filter(Vec x, Vec out, Gain gain) {
    const PeriodicGrid& grid = convolution_->grid();
    if (grid.holdsAsArray(grid.all())) return convolution_->filter(x, out, gain);
    const Vector pixels = grid.create();
    grid.place(x, grid.all(), pixels);
    convolution_->filter(pixels, pixels, gain);
    grid.crop(pixels, grid.all(), out);
  }

  void multiply(Vec x, Vec out) override {
    filter(x, out, [](Complex h) { return h; });
  }
  void multiplyTransposed(Vec y, Vec out) override {
    filter(y, out, [](Complex h) { return std::conj(h); });
  }

 private:
  std::shared_ptr<Convolution> convolution_;
};

class PeriodicBlur final : public Forward {
 public:
  PeriodicBlur(std::shared_ptr<Convolution> convolution, const Shape& shape) {
    MPI_Comm comm = convolution->grid().comm();
    uniformGain = convolution->gain();
    spectrum = convolution->spectrum();
    roundoff = 8;
    gramCost = solveCost = 15;
    auto map = std::make_unique<ArrayConvolution>(std::move(convolution));
    map_ = map.get();
    const std::int64_t size =
        shareOf(shape.allRows(), rankIn(comm), sizeOf(comm)).size() * shape.rowSize();
    matrix = createShell(comm, size, size, std::move(map));
  }

  void gram(Vec x, Vec out) override {
    map_->filter(x, out, [](Complex h) { return Convolution::power(h); });
  }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& /*inner*/) override {
    map_->filter(b, out, [=](Complex h) { return 1 / (shift + scale * Convolution::power(h)); });
  }

 private:
  ArrayConvolution* map_;  // owned by the matrix
};

}  // namespace

std::shared_ptr<Convolution> periodicConvolution(MPI_Comm comm, const Shape& shape,
                                                 const Kernel& kernel) {
  const Shape room = asRowImage(shape);
  if (kernel.slices > room.slices || kernel.rows > room.rows || kernel.columns > room.columns) {
    const auto spelt = [&](std::int64_t slices, std::int64_t rows, std::int64_t columns) {
      if (shape.isSignal() && rows == 1) std::swap(rows, columns);
      return (shape.isVolume() ? fmt::format("{}x", slices) : "") +
             fmt::format("{}x{}", rows, columns);
    };
    throw InputError(fmt::format("the blur kernel of {} does not fit into the data of {}",
                                 spelt(kernel.slices, kernel.rows, kernel.columns),
                                 spelt(room.slices, room.rows, room.columns)));
  }
  return std::make_shared<Convolution>(comm, asRowImage(shape), kernel);
}

std::shared_ptr<Forward> createBlur(std::shared_ptr<Convolution> convolution, const Shape& shape) {
  return std::make_shared<PeriodicBlur>(std::move(convolution), shape);
}

void blurReflected(const Array& array, const Kernel& kernel, Vec out) {
  const Shape shape = asRowImage(array.shape);
  Convolution convolution(commOf(out), padded(withMargin(shape, kernel), fastLength), kernel);
  const PeriodicGrid& grid = convolution.grid();
  const Window window = windowUnder(kernel, shape);
  const Vector pixels = grid.create();
  grid.place(array.values, window, pixels);
  Mirror(grid, window, grid.all()).extend(pixels);
  convolution.multiply(pixels, pixels);
  grid.crop(pixels, window, out);
}

}  // namespace cosplit
