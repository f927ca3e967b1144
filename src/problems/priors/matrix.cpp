// A transform of the user's, such as the differences along the edges of a graph.
#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "problems/priors/coupling.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {
namespace {

Analysis onArrays(const Regularised& problem, Vec layout, const Shape& shape) {
  if (problem.priorMatrix->columns() != shape.pixels()) {
    throw InputError(fmt::format(
        "the matrix of -prior has {} columns, but the unknown is {}{}; it needs {}, one for each "
        "{}",
        problem.priorMatrix->columns(), toString(shape),
        shape.pixels() != problem.unknown.pixels() ? " with the margin of its unknown boundary"
                                                   : "",
        shape.pixels(), shape.channels > 1 ? "pixel" : "value"));
  }
  Analysis analysis = problem.priorMatrix->on(layout, shape.channels);
  coupleChannels(analysis, problem, layout, 1);
  return analysis;
}

}  // namespace

PriorType matrixPrior() {
  return {.name = "matrix", .onArrays = onArrays, .takesMatrix = true, .options = {"couple"}};
}

}  // namespace cosplit
