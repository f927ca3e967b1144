#include "problems/models/grid_objective.hpp"

#include <cmath>

#include "petsc/shell.hpp"
#include "problems/models/gaps.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {
namespace {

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
    : factors(problem.spacing.factors), general(problem.blur ? nullptr : problem.forward) {
  layOut(problem);
  spectrum = general ? general->spectrum : convolution->spectrum();
  if (general) {
    unmirrored = grid().afterCropping(general->matrix, grid().all());
  } else if (!convolution->isIdentity()) {
    setBlur();
  }
  if (!mirror) forward = Matrix::share(unmirrored);
  // Along each axis, a mirror repeats a pixel less than four times.
  forwardNorm = std::sqrt(spectrum.highest) * (!mirror ? 1 : grid().shape().isVolume() ? 6 : 4);
  setPrior(problem);
}

void GridObjective::setBlur() {
  if (domain != grid().all() || solution != domain) spectrum.lowest = 0;
  const auto pixels = static_cast<std::int64_t>(grid().lines() * grid().width());
  const auto blurWith = [&](const Mirror* margin) {
    return createShell(
        grid().comm(), pixels, pixels,
        [margin, blur = convolution](Vec x, Vec out) {
          if (margin == nullptr) return blur->multiply(x, out);
          check(VecCopy(x, out));
          margin->extend(out);
          blur->multiply(out, out);
        },
        [margin, blur = convolution](Vec y, Vec out) {
          blur->multiplyTransposed(y, out);
          if (margin != nullptr) margin->fold(out);
        });
  };
  unmirrored = blurWith(nullptr);
  if (mirror) forward = blurWith(mirror.get());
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
  const PriorType& type = typeOf(problem.prior);
  if (type.onGrid != nullptr) {
    analysis = std::make_shared<Analysis>(type.onGrid(problem, *convolution, domain));
    return;
  }
  const Shape shape = problem.unknown.isSignal() ? Shape{domain.columns.size()}
                                                 : domain.shape(problem.unknown.channels);
  analysis = std::make_shared<Analysis>(
      type.onArrays(problem, createArray(grid().comm(), shape).values, shape));
  analysis->matrix = grid().afterCropping(analysis->matrix, domain);
  if (analysis->preimage) {
    analysis->preimage = [this, shape, onArrays = analysis->preimage](Vec side) {
      const Array cropped = createArray(grid().comm(), shape);
      grid().crop(side, domain, cropped.values);
      return onArrays(cropped.values);
    };
  }
  if (analysis->nullSpace)
    analysis->nullSpace = [this, onArrays = analysis->nullSpace] {
      return grid().afterCropping(onArrays(), domain);
    };
}

void GridObjective::setBox(const Regularised& problem) {
  if (!mirror && problem.ridge == 0 && std::isinf(problem.lower) && std::isinf(problem.upper))
    return;
  std::vector<ChannelBox> channels;
  for (const double level : levels) {
    channels.push_back(
        {lessLevel(problem.lower, level, -1), lessLevel(problem.upper, level, 1), -level});
  }
  std::vector<Box::Run> runs;
  for (const std::size_t line : grid().linesOf(domain)) {
    const std::size_t begin =
        line * grid().width() + static_cast<std::size_t>(domain.columns.begin);
    runs.push_back({begin, begin + count(domain.columns), line});
  }
  box = std::make_shared<Box>(std::move(runs), domain.size(), std::move(channels), problem.ridge,
                              mirror.get());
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
  for (const double level : levels)
    shiftNorm = std::hypot(shiftNorm, level * std::sqrt(static_cast<double>(domain.size())));
  shiftNorm += problem.tiltNorm;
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
  lossInSolve = !general && analysis->isDiagonalOnGrid() && weights == nullptr &&
                kind.facts.leastCurvature == kind.facts.mostCurvature;
  setBox(problem);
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
  return general ? imageUnder(forward, pixels) : std::move(pixels);
}

void GridObjective::embed(Vec point, Vec pixels) const {
  grid().place(point, solution, pixels);
  if (solution != grid().all()) Mirror(grid(), solution, grid().all()).extend(pixels);
}

}  // namespace cosplit
