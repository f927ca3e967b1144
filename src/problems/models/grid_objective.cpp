#include "problems/models/grid_objective.hpp"

#include <cmath>

#include "operators/blur.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "problems/models/gaps.hpp"

namespace cosplit {
namespace {

class BlurMap final : public LinearMap {
 public:
  explicit BlurMap(std::shared_ptr<Convolution> convolution)
      : convolution_(std::move(convolution)) {}

  void multiply(Vec x, Vec out) override { convolution_->multiply(x, out); }
  void multiplyTransposed(Vec y, Vec out) override { convolution_->multiplyTransposed(y, out); }

 private:
  std::shared_ptr<Convolution> convolution_;
};

// A matrix, on a grid of just the size of its argument.
class FromCanvas final : public LinearMap {
 public:
  FromCanvas(const PeriodicGrid& grid, Mat matrix)
      : grid_(grid), matrix_(matrix), array_(createArgument(matrix)) {}

  void multiply(Vec x, Vec out) override {
    grid_.crop(x, grid_.all(), array_);
    check(MatMult(matrix_, array_, out));
  }
  void multiplyTransposed(Vec y, Vec out) override {
    check(MatMultTranspose(matrix_, y, array_));
    grid_.place(array_, grid_.all(), out);
  }

 private:
  const PeriodicGrid& grid_;
  Mat matrix_;
  Vector array_;
};

// FFTW takes several times as long at a length with a large prime factor.
std::int64_t unlessSlow(std::int64_t length) {
  std::int64_t rest = length;
  for (std::int64_t factor = 2; factor <= 13; ++factor) {
    while (rest % factor == 0) rest /= factor;
  }
  return rest == 1 ? length : fastLength(length);
}

// Moved outwards where it has to round, so that adding the level back does not fall short of it.
double lessLevel(double bound, double level, double outwards) {
  double moved = bound - level;
  while ((moved + level - bound) * outwards < 0) moved = std::nextafter(moved, outwards * INFINITY);
  return moved;
}

}  // namespace

GridObjective::GridObjective(const Regularised& problem)
    : general(problem.blur ? nullptr : problem.forward) {
  layOut(problem);
  const auto pixels = static_cast<std::int64_t>(grid().lines() * grid().width());
  if (general) {
    spectrum = general->spectrum;
    forward = createShell(grid().comm(), ownedRange(problem.data.values).size(), pixels,
                          std::make_unique<FromCanvas>(grid(), general->matrix));
  } else {
    spectrum = convolution->spectrum();
    if (domain != grid().all() || solution != domain) spectrum.lowest = 0;
    if (convolution->isIdentity()) {
      spectrum = {1, 1};
    } else {
      forward = createShell(grid().comm(), pixels, pixels, std::make_unique<BlurMap>(convolution));
    }
  }
  setPrior(problem);
}

void GridObjective::layOut(const Regularised& problem) {
  MPI_Comm comm = commOf(problem.data.values);
  Shape shape = asRowImage(problem.unknown);
  solution = domain = Window::of(shape);
  if (problem.blur && problem.blur->periodic) {
    convolution = problem.blur->periodic;
    return;
  }
  const Kernel kernel = problem.blur ? problem.blur->kernel : Kernel{};
  const Window extended = Window::of(withMargin(shape, kernel));
  solution = windowUnder(kernel, shape);
  if (!general) shape = padded(withMargin(shape, kernel), problem.blur ? fastLength : unlessSlow);
  convolution = std::make_shared<Convolution>(comm, shape, kernel);
  const bool reflects = problem.blur && problem.blur->boundary == Boundary::reflect;
  domain = reflects ? solution : extended;
  if (domain != extended) mirror = std::make_unique<Mirror>(grid(), solution, extended);
}

void GridObjective::setPrior(const Regularised& problem) {
  differences = std::make_unique<Differences>(grid(), domain, problem.spacing.factors);
  if (const auto* options = std::get_if<WaveletOptions>(&problem.prior)) {
    const Shape shape = problem.unknown.isSignal() ? Shape{domain.columns.size()}
                                                   : domain.shape(problem.unknown.channels);
    wavelet = std::make_shared<Analysis>(createWavelet(grid().comm(), shape, *options));
    return;
  }
  differenceMatrix = differences->matrix();
  if (problem.spacing.steps == nullptr) {
    lengths.assign(grid().lines() > 0 ? grid().width() : 0, 1.0);
    return;
  }
  const Vector steps = grid().create();
  check(VecSet(steps, 1));
  grid().place(problem.spacing.steps, solution, steps);
  const Reading own(steps);
  lengths.assign(own.begin(), own.end());
  shortest = problem.spacing.shortest;
}

void GridObjective::setBox(const Regularised& problem) {
  if (!mirror && problem.ridge == 0 && std::isinf(problem.lower) && std::isinf(problem.upper))
    return;
  std::vector<ChannelBox> channels;
  for (const double level : levels) {
    channels.push_back(
        {lessLevel(problem.lower, level, -1), lessLevel(problem.upper, level, 1), -level});
  }
  box = std::make_shared<Box>(grid(), domain, std::move(channels), problem.ridge, mirror.get());
}

Vector GridObjective::asLoss(Vec array) const {
  if (general) return copyOf(array);
  Vector pixels = grid().create();
  grid().place(array, solution, pixels);
  return pixels;
}

void GridObjective::setData(const Regularised& problem, const Array& data, const Levels& taken,
                            Levels wanted) {
  levels = std::move(wanted);
  const bool asItIs = grid().holdsAsArray(solution) && levels == taken && !hasGaps(data.values) &&
                      problem.weights == nullptr && !general;
  const Vector z = asItIs ? Vector::share(data.values) : asLoss(data.values);
  if (levels != taken) {
    Levels change = taken;
    for (std::size_t channel = 0; channel < change.size(); ++channel)
      change[channel] -= levels[channel];
    combine(z, 1, z, 1, imageOfLevels(change));
  }
  Vector weights;
  if (problem.weights != nullptr) check(VecMin(problem.weights, nullptr, &leastWeight));
  if (hasGaps(z)) leastWeight = 0;
  if (problem.weights != nullptr || leastWeight == 0 || solution != grid().all()) {
    const Vector ones = duplicate(data.values);
    check(VecSet(ones, 1));
    weights = asLoss(problem.weights != nullptr ? problem.weights : Vec{ones});
    const Writing values(z);
    const Writing w(weights);
    for (std::size_t i = 0; i < w.size(); ++i) {
      if (std::isnan(values[i]) || !(w[i] > 0)) values[i] = w[i] = 0;
    }
  }
  const kernels::Loss& kind = kernels::lossNamed(problem.loss.name);
  loss = std::make_shared<LossTerm>(kind, problem.loss.scale, z, weights);
  lossInSolve =
      !general && weights == nullptr && kind.facts.leastCurvature == kind.facts.mostCurvature;
  setBox(problem);
}

Vector GridObjective::imageOf(Vec x) const {
  if (forward == nullptr) return Vector::share(x);
  Vector image = createImage(forward);
  check(MatMult(forward, x, image));
  return image;
}

Vector GridObjective::backProjected(Vec force) const {
  if (forward == nullptr) return copyOf(force);
  Vector back = grid().create();
  check(MatMultTranspose(forward, force, back));
  if (mirror) mirror->fold(back);
  return back;
}

Vector GridObjective::imageOfLevels(const Levels& values) const {
  Vector pixels = grid().create();
  {
    const Writing all(pixels);
    const long double gain = convolution->gain();
    for (std::size_t line = 0; line < grid().lines(); ++line) {
      std::fill_n(&all[line * grid().width()], grid().width(),
                  static_cast<double>(gain * values[line % values.size()]));
    }
  }
  return general ? imageOf(pixels) : std::move(pixels);
}

double GridObjective::normInDomain(Vec pixels) const {
  const Reading values(pixels);
  double sum = 0;
  grid().forEachPixel(domain, [&](std::size_t i, auto, auto) { sum += values[i] * values[i]; });
  return std::sqrt(sumOver(grid().comm(), sum));
}

void GridObjective::embed(Vec point, Vec pixels) const {
  grid().place(point, solution, pixels);
  if (solution != grid().all()) Mirror(grid(), solution, grid().all()).extend(pixels);
}

}  // namespace cosplit
