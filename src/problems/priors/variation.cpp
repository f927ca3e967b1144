#include "problems/priors/variation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cosplit/error.hpp"
#include "operators/grid/laplacian.hpp"
#include "operators/polynomials.hpp"
#include "operators/second_differences.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "problems/priors/coupling.hpp"

namespace cosplit {
namespace {

// Down, across and deep.
constexpr std::array<Range Window::*, 3> rangeAlong{&Window::rows, &Window::columns,
                                                    &Window::slices};

// Those of a window along which there are second differences.
std::vector<std::size_t> longAxesOf(const Window& window) {
  std::vector<std::size_t> axes;
  for (std::size_t axis = 0; axis < rangeAlong.size(); ++axis) {
    const std::int64_t length = (window.*rangeAlong[axis]).size();
    if (length > 1) axes.push_back(axis);
    if (length != 2) continue;
    axes.clear();
    break;
  }
  if (!axes.empty()) return axes;
  throw InputError(fmt::format(
      "second differences need at least 3 values along each axis, not {}; take -prior tv",
      toString(window.shape(1))));
}

// The pixels that have a next one along that axis.
Window withNext(Window window, std::size_t axis) {
  --(window.*rangeAlong[axis]).end;
  return window;
}

// How values lie in a vector.
struct Placing {
  Vec layout = nullptr;
  std::vector<DifferenceAxis> axes;
  /// As in createDifferences. It is also how far the channels of a pixel lie apart.
  std::int64_t run = 1;
  Vector steps;
  /// x ← (DᵀD)⁺·x within a part of `window`.
  std::function<void(Vec x, const Window& part)> invert;
  Window window;
};

// Returns where each component counts.
std::vector<Window> setFirstOrder(Analysis& analysis, const Placing& placing) {
  analysis.matrix = createDifferences(placing.layout, placing.axes, placing.run);
  analysis.preimage = [matrix = Mat{analysis.matrix}, invert = placing.invert,
                       window = placing.window](Vec side) {
    invert(side, window);
    return imageUnder(matrix, side);
  };
  std::vector<Window> windows;
  for (std::size_t axis = 0; axis < placing.axes.size(); ++axis)
    windows.push_back(withNext(placing.window, axis));
  return windows;
}

std::vector<Window> setSecondOrder(Analysis& analysis, Placing& placing, bool withFirst) {
  const std::vector<std::size_t> axes = longAxesOf(placing.window);
  std::erase_if(placing.axes,
                [](const DifferenceAxis& axis) { return axis.stride == axis.period; });
  const auto differences = std::make_shared<SecondDifferences>(
      placing.layout, placing.axes, placing.run, withFirst, placing.steps);
  const std::int64_t size = ownedRange(placing.layout).size();
  analysis.matrix =
      createShell(commOf(placing.layout), size * std::ssize(differences->components()), size,
                  std::bind_front(&SecondDifferences::multiply, differences),
                  std::bind_front(&SecondDifferences::multiplyTransposed, differences));
  analysis.preimage = [=, matrix = Mat{analysis.matrix}, invert = placing.invert,
                       window = placing.window](Vec side) {
    Vector field = createImage(matrix);
    differences->findPreimage(
        side,
        [&](Vec x, std::optional<std::size_t> a) {
          invert(x, a ? withNext(window, axes[*a]) : window);
        },
        field);
    return field;
  };
  std::vector<Window> windows;
  for (const auto& [ahead, back] : differences->components()) {
    Window& window = windows.emplace_back(placing.window);
    for (const std::size_t a : ahead) window = withNext(window, axes[a]);
    if (back) ++(window.*rangeAlong[axes[*back]]).begin;
  }
  return windows;
}

// `laplacian` bounds ‖D‖². Returns where each component counts.
std::vector<Window> setMap(Analysis& analysis, Orders orders, const Regularised& problem,
                           Placing placing, double laplacian) {
  std::vector<Window> windows = orders.second ? setSecondOrder(analysis, placing, orders.first)
                                              : setFirstOrder(analysis, placing);
  analysis.normSquared = (orders.first ? laplacian : 0) +
                         (orders.second ? std::pow(laplacian / problem.spacing.shortest, 2) : 0);
  analysis.components = analysis.groupSize = windows.size();
  coupleChannels(analysis, problem, placing.layout, placing.run);
  if (orders.second || placing.steps == nullptr) return windows;
  const auto run = static_cast<std::size_t>(placing.run);
  const std::size_t coupled = problem.coupledChannels();
  analysis.lengths = createVector(commOf(placing.steps),
                                  static_cast<std::int64_t>(localSizeOf(placing.steps) / coupled));
  takeComponents(placing.steps, {coupled * run, 0, run}, analysis.lengths);
  analysis.shortest = problem.spacing.shortest;
  return windows;
}

// Where the samples lie, if the prior ignores lines through them.
std::vector<double> positionsFor(Orders orders, const Regularised& problem) {
  if (orders.first || problem.spacing.positions == nullptr) return {};
  return ofFirstChannel(whole(problem.spacing.positions), problem.unknown.channels);
}

}  // namespace

Analysis variationOnArrays(Orders orders, const Regularised& problem, Vec layout,
                           const Shape& shape) {
  const AxisFactors factors = problem.spacing.factors;
  const std::int64_t slice = shape.rows * shape.rowSize();
  std::vector<DifferenceAxis> axes{{shape.rowSize(), slice, factors[0]},
                                   {shape.channels, shape.rowSize(), factors[1]},
                                   {slice, shape.size(), factors[2]}};
  axes.resize(shape.isVolume() ? 3 : shape.isSignal() ? 1 : 2);
  double laplacian = 0;
  for (const DifferenceAxis& axis : axes)
    laplacian += axis.factor * axis.factor * differenceNormSquared(axis.period / axis.stride);
  const auto invert = [=](Vec x, const Window& part) {
    const PeriodicGrid grid(commOf(x), asRowImage(shape));
    const Vector pixels = grid.create();
    grid.place(x, grid.all(), pixels);
    invertLaplacian(grid, part, factors, pixels);
    if (part != grid.all()) grid.clearOutside(part, pixels);
    grid.crop(pixels, grid.all(), x);
  };
  const bool isPlain = !orders.second && problem.prior.couple != Coupling::colour;
  Analysis analysis{.matrix = {},
                    .roundoff = isPlain ? 4.0 : 16.0,
                    .cost = isPlain ? 4.0 : 12.0,
                    .nullSpace = [=, comm = commOf(layout), owned = ownedRange(layout),
                                  positions = positionsFor(orders, problem)] {
                      return createPolynomials(comm, owned, shape, !orders.first, positions);
                    }};
  setMap(analysis, orders, problem,
         {layout, axes, 1, Vector::share(problem.spacing.steps), invert,
          Window::of(asRowImage(shape))},
         laplacian);
  return analysis;
}

Analysis variationOnGrid(Orders orders, const Regularised& problem, Convolution& convolution,
                         const Window& window) {
  const PeriodicGrid& grid = convolution.grid();
  const Shape& shape = grid.shape();
  const AxisFactors factors = problem.spacing.factors;
  const std::int64_t slice = shape.rows * shape.rowSize();
  std::vector<DifferenceAxis> axes{{shape.rowSize(), slice, factors[0], true},
                                   {1, shape.columns, factors[1], true},
                                   {slice, shape.size(), factors[2], true}};
  axes.resize(shape.isVolume() ? 3 : 2);
  const auto [down, across, deep] = factors;
  const double laplacian =
      (shape.rows > 1 ? down * down : 0) + across * across + (shape.isVolume() ? deep * deep : 0);
  Vector steps;
  if (problem.spacing.steps != nullptr) {
    steps = grid.create();
    check(VecSet(steps, 1));
    grid.place(problem.spacing.steps, window, steps);
  }
  const auto invert = [&convolution, factors](Vec x, const Window& part) {
    convolution.transform().releaseTiles();  // to make room for those of the cosines
    invertLaplacian(convolution.grid(), part, factors, x);
  };
  Analysis analysis{.matrix = {},
                    .run = grid.width(),
                    .nullSpace = [=, &grid, inner = window.shape(shape.channels),
                                  positions = positionsFor(orders, problem)] {
                      const Range rows = grid.rowsOf(window, rankIn(grid.comm()));
                      const Range owned{rows.begin * inner.rowSize(), rows.end * inner.rowSize()};
                      return grid.afterCropping(
                          createPolynomials(grid.comm(), owned, inner, !orders.first, positions),
                          window);
                    }};
  if (!orders.second || steps == nullptr) {
    analysis.symbol = {orders.first ? 1.0 : 0.0, orders.second ? 1.0 : 0.0,
                       problem.prior.couple == Coupling::colour};
  }
  const Vector layout = grid.create();
  std::vector<WindowMasks> masks;
  for (const Window& part :
       setMap(analysis, orders, problem,
              {layout, axes, shape.columns, std::move(steps), invert, window}, laplacian))
    masks.emplace_back(grid, part);
  analysis.mask = [masks, coupled = problem.coupledChannels()](std::size_t group, std::size_t k) {
    return masks[k % masks.size()].ofPixels(group * coupled);
  };
  return analysis;
}

}  // namespace cosplit
