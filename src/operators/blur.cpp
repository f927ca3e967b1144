#include "operators/blur.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "operators/grid/mirror.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

using Complex = Convolution::Complex;

// Convolution::filter for an array, which is copied to the grid unless both have one layout.
template <class Gain>
void filterArray(Convolution& convolution, Vec x, Vec out, Gain gain) {
  const PeriodicGrid& grid = convolution.grid();
  if (grid.holdsAsArray(grid.all())) return convolution.filter(x, out, gain);
  const Vector pixels = grid.create();
  grid.place(x, grid.all(), pixels);
  convolution.filter(pixels, pixels, gain);
  grid.crop(pixels, grid.all(), out);
}

class PeriodicBlur final : public Forward {
 public:
  PeriodicBlur(std::shared_ptr<Convolution> convolution, const Shape& shape)
      : convolution_(std::move(convolution)) {
    MPI_Comm comm = convolution_->grid().comm();
    uniformGain = convolution_->gain();
    spectrum = convolution_->spectrum();
    roundoff = 8;
    gramCost = solveCost = 15;
    const std::int64_t size =
        shareOf(shape.allRows(), rankIn(comm), sizeOf(comm)).size() * shape.rowSize();
    const auto productWith = [&](auto gain) {
      return [kept = convolution_, gain](Vec x, Vec out) { filterArray(*kept, x, out, gain); };
    };
    matrix = createShell(comm, size, size, productWith([](Complex h) { return h; }),
                         productWith([](Complex h) { return std::conj(h); }));
  }

  void gram(Vec x, Vec out) override {
    filterArray(*convolution_, x, out, [](Complex h) { return Convolution::power(h); });
  }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& /*inner*/) override {
    filterArray(*convolution_, b, out,
                [=](Complex h) { return 1 / (shift + scale * Convolution::power(h)); });
  }

 private:
  std::shared_ptr<Convolution> convolution_;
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
