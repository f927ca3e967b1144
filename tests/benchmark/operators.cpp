#include <algorithm>
#include <deque>

#include "../unit/built_in.hpp"
#include "io/input.hpp"
#include "measure.hpp"
#include "operators/dense/dense_forward.hpp"
#include "operators/dense/lapack.hpp"
#include "operators/wavelet/wavelet.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "problems/synthetic.hpp"

namespace cosplit::benchmark {
namespace {

double bestOf(int repeats, const std::function<double()>& timer) {
  double best = INFINITY;
  for (int repeat = 0; repeat < repeats; ++repeat) best = std::min(best, timer());
  return best;
}

// Arguments: the file, χ, μ, and perhaps the coupling and the prior.
void measureImageIteration(const Arguments& arguments) {
  const Array image = readArray(PETSC_COMM_WORLD, {arguments.at(0)});
  JobSpec spec;
  if (arguments.size() > 3) spec.set("couple", arguments[3]);
  if (arguments.size() > 4) spec.set("prior", arguments[4]);
  const test::BuiltIn model(image, spec.prior);
  const double mu = std::stod(arguments.at(2));
  const Vector solution = duplicate(image.values);
  Split split(PETSC_COMM_WORLD);
  startEndless(split, model.at({std::stod(arguments.at(1)), mu}), mu > 0 ? "fista" : "pdhg",
               solution);
  print("iteration", bestOf(7, [&] { return secondsPerIteration(split, 2); }));
}

void measureWavelet(const Arguments& /*arguments*/) {
  const Array image = createPhantom(PETSC_COMM_WORLD, {2048, 2048});
  const Analysis wavelet = createWavelet(PETSC_COMM_WORLD, image.shape, {});
  const Vector coefficients = createImage(wavelet.matrix);
  print("forward", bestOf(7, [&] {
          return secondsOf([&] { check(MatMult(wavelet.matrix, image.values, coefficients)); });
        }));
  print("back", bestOf(7, [&] {
          return secondsOf(
              [&] { check(MatMultTranspose(wavelet.matrix, coefficients, image.values)); });
        }));
}

// An iteration of prs on 64 points, beside the two products of that shape alone, and a square one.
void measureBatch(const Arguments& /*arguments*/) {
  constexpr int size = 4096;
  constexpr int points = 64;
  const DenseOptions options{.manySolves = true};
  CyclicMatrix transposed = allocateTransposed(PETSC_COMM_WORLD, 4900, size, options);
  fillGaussian(transposed, 0);
  const Array data{{4900}, withNoise(createEvenVector(PETSC_COMM_WORLD, 4900), 1, 0)};
  const test::BuiltIn model(
      Regularised{.data = {data.shape, Vector::share(data.values)},
                  .unknown = {64, 64},
                  .forward = createDenseForward(std::move(transposed), 4900, size, options),
                  .prior = {Prior::wavelet}});
  std::deque<Split> splits;
  std::deque<Vector> solutions;
  for (int point = 0; point < points; ++point) {
    startEndless(splits.emplace_back(PETSC_COMM_WORLD), model.at({0.1 * (point + 1), 1}), "prs",
                 solutions.emplace_back(createEvenVector(PETSC_COMM_WORLD, size)));
  }
  const std::vector<double> factor(std::size_t{size} * size, 1);
  std::vector<double> product(factor.size());
  const auto gemmRate = [&](int columns) {
    return 2.0 * size * size * columns / bestOf(3, [&] {
             return secondsOf([&] {
               lapack::multiply(false, size, columns, size, factor.data(), size, factor.data(), 0,
                                product.data());
             });
           });
  };
  print("batch_rate", 4.0 * size * size * points / bestOf(15, [&] {
                        return secondsOf([&] {
                          std::ranges::for_each(splits, &Split::prepare);
                          model.model->runBatch();
                          for (Split& split : splits) split.iterate();
                        });
                      }));
  print("same_shape_rate", gemmRate(points));
  print("square_rate", gemmRate(size));
}

const Registered imageIteration("image_iteration", measureImageIteration);
const Registered wavelet("wavelet", measureWavelet);
const Registered batch("batch", measureBatch);

}  // namespace
}  // namespace cosplit::benchmark
